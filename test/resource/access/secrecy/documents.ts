// Subclasses in one table that hide what the class above them shows.
import { Exclude } from 'class-transformer';
import { RestResource } from 'restzilla';
import { ChildEntity, Entity, ManyToOne, PrimaryGeneratedColumn, TableInheritance } from 'typeorm';
import { byTenant, ForHr, Masked } from './hiding.js';
import { Count, LOOSE, Person, Text } from './people.js';

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource({ scope: byTenant, bulk: true, searchable: ['heading', 'summary'] })
export class Doc {
  @PrimaryGeneratedColumn() id!: number;
  @Count() tenant!: number;
  @Text() heading!: string;
  @Text() summary!: string;
  @Text() reference!: string;
  @Text() footer!: string;
  @ManyToOne(() => Person, LOOSE) author!: Person;
}

@ChildEntity()
@RestResource()
export class Memo extends Doc {}

@ChildEntity()
@RestResource()
export class Payslip extends Doc {
  @ForHr() override summary: string = 'none';
  @Masked() override reference: string = 'none';
  @Exclude() override footer: string = 'none';
  @Count() @ForHr() amount!: number;
}

@ChildEntity()
@RestResource({ secured: "hasRole('AUDITOR')" })
export class Finding extends Doc {}
