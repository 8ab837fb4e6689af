// Entities behind forms, schemas, results and views.
import { Controller } from '@nestjs/common';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { Expose, Transform, Type } from 'class-transformer';
import { IsOptional } from 'class-validator';
import { Mapping, RestField, RestResource, SortingDefault } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn, ViewColumn, ViewEntity } from 'typeorm';
import * as v from 'valibot';
import { z } from 'zod';
import { byTenant, ForAuditors, ForHr, LONGEST, mask, Masked, QuotesObject, QuotesValue } from './hiding.js';
import { Count, LOOSE, Person, Profile, Text } from './people.js';

class AccountForm {
  @QuotesObject() holder!: string;
  @IsOptional() @QuotesValue() number?: string;
  @IsOptional() @QuotesValue() @Mapping('phrase') passphrase?: string;
  @IsOptional() balance?: number;
  @IsOptional() @QuotesValue() rating?: string;
  @IsOptional() @Mapping('owner') ownerId?: number;
}

class OwnerResult {
  id!: number;
  name!: string;
  salary!: number;
  card!: string;
  taxNumber!: string;
}

class AccountResult {
  id!: number;
  @Expose({ name: 'holder' }) @Mapping('holder') heldBy!: string;
  @Transform(mask) number!: string;
  balance!: number;
  @ForAuditors() rating!: string;
  @Mapping('owner') ownerId!: number;
  @Mapping('owner.name') ownerName!: string;
  @Mapping('owner.salary') ownerSalary!: number;
  @Mapping('owner.card') ownerCard!: string;
  @Mapping('owner.remark') ownerRemark!: string;
  @Mapping('owner.profile') ownerProfile!: object;
  @Mapping({ type: () => OwnerResult }) owner!: OwnerResult;
}

@Entity()
@SortingDefault('position')
@RestResource({
  inputType: AccountForm,
  resultType: AccountResult,
  scope: byTenant,
  bulk: true,
  nested: ['owner'],
  searchable: ['holder', 'rating', 'ownerName'],
})
export class Account {
  @PrimaryGeneratedColumn() id!: number;
  @Count() tenant!: number;
  @Count() position!: number;
  @Text() holder!: string;
  @Text() number!: string;
  @Text() phrase!: string;
  @Count() @ForHr() balance!: number;
  @Text() rating!: string;
  @ManyToOne(() => Person, LOOSE) owner!: Person;
}

// Valibot's messages quote the value that they refuse.
const short = v.pipe(v.string(), v.maxLength(LONGEST));
const lockerSchema = v.pipe(
  v.object({
    place: short,
    shape: v.optional(v.picklist(['tall', 'wide'])),
    combination: v.optional(short),
    spare: v.optional(short),
    deposit: v.optional(v.number()),
    profile: v.optional(v.nullable(v.looseObject({ theme: v.optional(short), iban: v.optional(short) }))),
  }),
  v.check(
    ({ place }) => !place.startsWith('bad'),
    ({ input }) => `is refused in ${JSON.stringify(input)}`,
  ),
);
const { '~standard': described } = toStandardJsonSchema(v.object(lockerSchema.entries));

@Entity()
@RestResource({
  // JSON Schema cannot say what the check does.
  inputType: { '~standard': { ...described, validate: lockerSchema['~standard'].validate } },
  scope: byTenant,
  bulk: true,
})
export class Locker {
  @PrimaryGeneratedColumn() id!: number;
  @Count() tenant!: number;
  @Text() place!: string;
  @Text({ default: 'tall' }) shape!: string;
  @Text() @Masked() combination!: string;
  @Text() @RestField({ read: false }) spare!: string;
  @Count() @ForHr() deposit!: number;
  @Column({ type: 'json', nullable: true }) @Type(() => Profile) profile!: Profile;
  @ManyToOne(() => Account, { eager: true, ...LOOSE }) account!: Account;
}

const cabinetSchema = z.object({
  place: z.string().max(LONGEST, { error: ({ input }) => `is too long: ${input}` }),
  combination: z.string().max(LONGEST, { error: ({ input }) => `is too long: ${input}` }),
  spare: z.string().max(LONGEST).optional(),
  deposit: z.number().optional(),
});

@Controller('cabinet')
@RestResource({ entityType: Locker, inputType: cabinetSchema })
export class CabinetController {}

@ViewEntity({ expression: 'SELECT id, sign, turnover, turnover + 1 AS forecast, till, licence FROM shop' })
export class ShopView {
  @ViewColumn() id!: number;
  @ViewColumn() sign!: string;
  @ViewColumn() turnover!: number;
  @ViewColumn() @ForHr() forecast!: number;
  @ViewColumn() till!: string;
  @ViewColumn() licence!: string;
}

@Entity()
@RestResource({ queryType: ShopView, scope: byTenant, bulk: true, searchable: ['sign'] })
export class Shop {
  @PrimaryGeneratedColumn() id!: number;
  @Count() tenant!: number;
  @Text() @QuotesObject() sign!: string;
  @Count() @ForHr() turnover!: number;
  @Text({ select: false }) till!: string;
  @Text() @Masked() licence!: string;
  @Text() supplier!: string;
}
