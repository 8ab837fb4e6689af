import { MaxLength } from 'class-validator';
import { RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid } from '../../support/assertions.js';
import { seeded } from '../../support/exchange.js';

@Entity()
@RestResource({ secured: 'denyAll' })
class Safe {
  @PrimaryGeneratedColumn() id!: number;
  @Column() code!: string;
}

@Entity()
@RestResource()
class Room {
  @PrimaryGeneratedColumn() id!: number;
  @Column()
  @MaxLength(3, { message: ({ object }) => `is too long for ${JSON.stringify(object['safe'])}` })
  name!: string;
  @ManyToOne(() => Safe, { eager: true }) safe!: Safe;
}

describeApp("a validator's message", { entities: [Safe, Room] }, (app) => {
  const call = seeded(app, { safe: [{ code: '1234' }], room: [{ name: 'A', safe: { id: 1 } }] });

  it('has only the key of a related row', async () => {
    const answer = await call(undefined, 'PATCH /room/1', { name: 'Attic' });
    expectInvalid(answer, { name: 'is too long for {"id":1,"code":"(hidden)"}' });
  });
});
