import { Controller } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsObject, IsOptional, MinLength, ValidateNested } from 'class-validator';
import { Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { ApiDocument, ref } from '../../support/document.js';
import { onDatabases } from '../../support/on-databases.js';

class Device {
  @MinLength(2) name!: string;
  @Type(() => Device) parts?: Device[];
}

class Card {
  @Expose() digits!: string;
}

class Cash {
  @Expose() coins!: number;
}

class Settings {
  @MinLength(2) lang!: string;
  @Expose({ name: 'time_zone' }) zone?: string;
  @Exclude() seed?: string;
  @Exclude({ toPlainOnly: true }) pin?: string;
  @RestField({ write: false }) since?: number;
  @RestField({ read: "hasRole('ADMIN')" }) note?: string;
  @Transform(({ value }) => value?.length, { toPlainOnly: true }) key?: string;
  @IsOptional() @ValidateNested() @Type(() => Device) devices?: Device[];
}

const subTypes = [
  { name: 'card', value: Card },
  { name: 'cash', value: Cash },
];

@Entity()
@RestResource()
class Tenant {
  @PrimaryGeneratedColumn() id!: number;
  @Column('simple-json') @ValidateNested() @Type(() => Settings) settings!: Settings;
  @Column('simple-json') @Type(() => Card) cards!: Card[];
  @Column('simple-json') @Type(() => Card) byName!: Map<string, Card>;
  @Column('simple-json') @Type(() => Card) unclear!: object;
  @Column('simple-json', { nullable: true }) @Type(() => Card) spare!: Card;
  @Column('simple-json') @Type(() => Object, { discriminator: { property: 'kind', subTypes } }) payments!: object[];
  @Column('simple-json') @Type(() => Card) @ApiProperty({ type: 'object', additionalProperties: true }) own!: Card;
  @Column('simple-json') free!: object;
}

class TenantForm {
  @IsObject() settings!: object;
}

class TenantResult {
  @Mapping() settings!: object;
}

@Controller('formed')
@RestResource({ entityType: Tenant, inputType: TenantForm, resultType: TenantResult })
class FormedController {}

onDatabases(
  'the class of a JSON column in OpenAPI',
  { entities: [Tenant], controllers: [FormedController] },
  (app) => {
    const document = () => new ApiDocument(app.openApi());
    const text = { type: 'string' };
    const listOf = (items) => ({ type: 'array', items });
    const orNull = (schema) => ({ anyOf: [schema, { type: 'object', nullable: true, enum: [null] }] });

    it('has the shown fields in responses, none of them required', () => {
      const { schemas } = document();
      expect(schemas.Tenant.properties!.settings).toEqual(ref('Settings'));
      expect(schemas.Settings).toEqual({
        type: 'object',
        properties: {
          lang: text,
          time_zone: text,
          since: { type: 'number', format: 'double' },
          note: { ...text, description: "Shown to: hasRole('ADMIN')." },
          key: {},
          devices: listOf(ref('Device')),
        },
      });
      expect(schemas.Device.properties).toEqual({ name: text, parts: listOf(ref('Device')) });
    });

    it('has the writable fields in bodies, with the validators that run', () => {
      const api = document();
      const settingsIn = (route: string) => api.resolve(api.resolve(api.body(route)).properties!.settings);
      const names = ['lang', 'time_zone', 'pin', 'note', 'key', 'devices'];
      const [put, patch] = [settingsIn('PUT /tenant/{id}'), settingsIn('PATCH /tenant/{id}')];
      expect([put, patch].map((one) => api.fieldNames(one))).toEqual([names, names]);
      expect(put).toMatchObject({ required: ['lang'], properties: { lang: { minLength: 2 } } });
      expect(patch.required).toBeUndefined();
      expect(patch.properties!.time_zone).toEqual({ ...text, nullable: true });
      expect(api.resolve(patch.properties!.devices.items!).required).toEqual(['name']);
      expect(api.fieldNames(settingsIn('PUT /formed/{id}'))).toEqual(names);
      expect(settingsIn('PUT /formed/{id}').required).toBeUndefined();
      expect(api.danglingReferences()).toEqual([]);
    });

    it('describes lists, maps, subtypes and copies, and gives way to @ApiProperty', () => {
      const { schemas } = document();
      const kindOf = (name: string, type: string) => ({
        allOf: [ref(type), { type: 'object', properties: { kind: { type: 'string', enum: [name] } } }],
      });
      expect(schemas.Tenant.properties).toEqual({
        id: expect.anything(),
        settings: ref('Settings'),
        cards: listOf(ref('Card')),
        byName: { type: 'object', additionalProperties: ref('Card') },
        unclear: { anyOf: [ref('Card'), listOf(ref('Card'))] },
        spare: orNull(ref('Card')),
        payments: listOf({ anyOf: [kindOf('card', 'Card'), kindOf('cash', 'Cash')] }),
        own: { type: 'object', additionalProperties: true },
        free: {},
      });
      expect(schemas.TenantResult.properties).toEqual({ settings: ref('Settings') });
    });
  },
  ['sqlite'],
);
