// A client gets a row and sends it back, while responses and bodies are described by different classes.
import { Controller, SerializeOptions } from '@nestjs/common';
import { Expose, Transform, Type } from 'class-transformer';
import { IsOptional, IsString, ValidateNested } from 'class-validator';
import { RestResource } from 'restzilla';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { z } from 'zod';
import { as, describeApp } from '../../support/app.js';

const mask = ({ value }) => `**${value.slice(-2)}`;
const outward = { toPlainOnly: true };
const optional = Column('varchar', { nullable: true });

class Home {
  @optional @Expose({ name: 'zip_code' }) zip!: string;
  @Column() @Transform(mask, outward) door!: string;
}

@Entity()
@RestResource()
class Client {
  @PrimaryGeneratedColumn() id!: number;
  @optional @Expose({ name: 'nick_name' }) nick!: string;
  @Column() @Transform(mask, outward) card!: string;
  @Column() @Expose({ name: 'pin_code' }) @Transform(({ value }) => `#${value}`, { toClassOnly: true }) pin!: string;
  @Column(() => Home) home!: Home;
}

class HomeForm {
  @IsOptional() zip?: string;
  @Expose({ name: 'door_code' }) door!: string;
}

class ClientForm {
  @IsOptional() nick?: string;
  @IsString() @Expose({ name: 'card_number' }) card!: string;
  @ValidateNested() @Type(() => HomeForm) @Expose({ name: 'address' }) home!: HomeForm;
}

class ClientResult {
  id!: number;
  nick!: string;
  pin!: string;
}

@Controller('form')
@RestResource({ entityType: Client, inputType: ClientForm })
class WithForm {}

@Controller('schema')
@RestResource({ entityType: Client, inputType: z.object({ nick: z.string().optional(), card: z.string().length(4) }) })
class WithSchema {}

@Controller('result')
@RestResource({ entityType: Client, resultType: ClientResult })
class WithResult {}

describeApp(
  'a field that responses and bodies name differently',
  { entities: [Client], controllers: [WithForm, WithSchema, WithResult] },
  (app) => {
    const row = { id: 1, nick: 'Ann', card: '1234', pin: '#1', home: { zip: '10', door: '5678' } };
    const stored = () => app.dataSource.manager.findOneByOrFail(Client, { id: 1 });
    beforeEach(async () => {
      await app.reset();
      await app.dataSource.manager.save(Client, structuredClone(row));
    });

    it.each(['/form/1', '/schema/1', '/result/1'])('stays as it is when %s is sent back', async (url) => {
      const { body } = await app.http.get(url).expect(200);
      await app.http.put(url).send(body).expect(200, body);
      expect(await stored()).toEqual(row);
    });

    it('is changed under the name that responses use', async () => {
      const { body } = await app.http.get('/form/1');
      const edited = { ...body, nick_name: 'Bo', home: { ...body.home, zip_code: '20' } };
      await app.http.put('/form/1').send(edited).expect(200, edited);
      expect(await stored()).toEqual({ ...row, nick: 'Bo', home: { zip: '20', door: '5678' } });
    });

    it("goes by the form's name where a body has both", async () => {
      await app.http.patch('/form/1').send({ nick_name: 'Ann', nick: 'Bo' }).expect(200);
      expect((await stored()).nick).toBe('Bo');
    });
  },
);

const details = SerializeOptions({ groups: ['details'] });

@Entity()
@RestResource({ bulk: true, findOne: { secured: 'isAuthenticated()', decorators: [details] } })
class Voucher {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @Transform(mask, { ...outward, groups: ['findAll'] }) code!: string;
  @Column() @Expose({ groups: ['details'] }) terms!: string;
}

describeApp(
  'groups that a caller has only while reading',
  { entities: [Voucher], options: { groups: ({ operation }) => [operation] } },
  (app) => {
    const row = { id: 1, code: '1234', terms: 'None' };
    beforeEach(async () => void (await app.dataSource.manager.save(Voucher, { ...row })));

    it("do not get a list's mask stored", async () => {
      const { body } = await app.http.get('/voucher').expect(200, [{ id: 1, code: '**34' }]);
      await app.http.patch('/voucher').send(body).expect(200);
      expect(await app.dataSource.manager.find(Voucher)).toEqual([row]);
    });

    it('let them send a field back, but neither change nor guess it', async () => {
      const user = as({ id: 1 });
      await app.http.get('/voucher/1').set(user).expect(200, row);
      await app.http.put('/voucher/1').set(user).send(row).expect(200, { id: 1, code: '1234' });
      await app.http.patch('/voucher/1').set(user).send({ terms: 'Some' }).expect(403);
      await app.http.patch('/voucher/1').send({ terms: 'None' }).expect(401);
      expect(await app.dataSource.manager.find(Voucher)).toEqual([row]);
    });
  },
);

const published = Transform(({ value }) => value.filter(({ text }) => text !== 'draft'), outward);

@Entity()
class Label {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

@Entity()
@RestResource({ include: ['remarks', 'labels'] })
class Story {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) title!: string;
  @OneToMany(() => Remark, (remark) => remark.story, { cascade: true }) @published remarks!: Remark[];
  @ManyToMany(() => Label) @JoinTable() @published labels!: Label[];
}

@Entity()
class Remark {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
  @Column({ default: 0 }) stars!: number;
  @ManyToOne(() => Story, (story) => story.remarks, { orphanedRowAction: 'delete' }) story!: object;
}

const remark = z.object({ id: z.number().optional(), text: z.string(), stars: z.number().default(1) });

@Controller('checked')
@RestResource({ entityType: Story, inputType: z.object({ remarks: z.array(remark) }) })
class CheckedStories {}

describeApp('a collection in a body', { entities: [Story, Remark, Label], controllers: [CheckedStories] }, (app) => {
  const remarks = async () =>
    (await app.dataSource.manager.find(Remark, { order: { id: 'ASC' } })).map(({ text, stars }) => `${text} ${stars}`);
  beforeEach(async () => {
    await app.reset();
    const texts = () => ['one', 'draft', 'two'].map((text) => ({ text }));
    const labels = await app.dataSource.manager.save(Label, texts());
    await app.dataSource.manager.save(Story, { labels, remarks: texts().map((one) => ({ ...one, stars: 5 })) });
  });

  it('keeps the rows that a mask has left out', async () => {
    const { body } = await app.http.get('/story/1?include=remarks,labels');
    const edited = { ...body, remarks: [{ ...body.remarks[0], text: 'new' }], labels: [1] };
    await app.http.put('/story/1').send(edited).expect(200);
    expect(await remarks()).toEqual(['new 5', 'draft 5']);
    const [story] = await app.dataSource.manager.find(Story, { relations: { labels: true } });
    expect(story!.labels.map(({ text }) => text).toSorted()).toEqual(['draft', 'one']);
  });

  it("gives a schema's defaults to new children only", async () => {
    const body = { remarks: [{ id: 1, text: 'edited' }, { text: 'new' }] };
    await app.http.patch('/checked/1').send(body).expect(200);
    expect((await remarks()).filter((one) => !one.startsWith('draft'))).toEqual(['edited 5', 'new 1']);
  });
});
