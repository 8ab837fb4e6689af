import { Injectable, Scope } from '@nestjs/common';
import { defineMapping, Mapping, MapsFrom, MapsTo, RestResource, type RestResourceOptions } from 'restzilla';
import {
  ChildEntity,
  Column,
  Entity,
  ManyToOne,
  PrimaryGeneratedColumn,
  TableInheritance,
  ViewColumn,
  ViewEntity,
} from 'typeorm';
import { describe, expect, it } from 'vitest';
import type { AppSetup } from '../../support/app.js';
import { startUpProblems } from '../../support/assertions.js';

@Entity()
class Customer {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

/** A class of its own for each app, since decorators cannot be taken back. */
function invoiceEntity(options: RestResourceOptions = {}) {
  @Entity()
  @RestResource(options)
  class Invoice {
    @PrimaryGeneratedColumn() id!: number;
    @Column() total!: number;
    @ManyToOne(() => Customer) customer!: Customer;
  }
  return Invoice;
}

const problemsOf = (options: RestResourceOptions, setup?: Partial<AppSetup>) =>
  startUpProblems({ entities: [Customer, invoiceEntity(options)], ...setup });

function expectProblems(problems: readonly string[], ...patterns: RegExp[]) {
  expect(problems).toEqual(expect.arrayContaining(patterns.map((pattern) => expect.stringMatching(pattern))));
  expect(problems).toHaveLength(patterns.length);
}

describe('mappings at start-up', () => {
  it('lists every pair and property in one error, whatever the classes are called', async () => {
    class Input {
      totall!: number;
    }
    class Buyer {
      nmae!: string;
    }
    class Output {
      totl!: number;
      @Mapping('customer.nam') who!: string;
      @Mapping({ type: () => Buyer }) customer!: Buyer;
    }
    class Receipt {
      @Mapping({ compute: () => 1, needs: ['custome'] }) one!: number;
    }
    expectProblems(
      await problemsOf({ inputType: Input, resultType: Output, delete: { resultType: Receipt } }),
      /Input\.totall .*Invoice.*Did you mean "total"\?/,
      /Output\.totl .*Invoice.*Did you mean "total"\?/,
      /Output\.who .*Did you mean "name"\?/,
      /Buyer\.nmae .*Customer.*Did you mean "name"\?/,
      /Receipt\.one .*Did you mean "customer"\?/,
    );
  });

  it('checks the types of routes when the convention is off', async () => {
    class InvoiceResult {
      totl!: number;
    }
    const problems = await problemsOf({ resultType: InvoiceResult }, { options: { mapper: { strict: false } } });
    expectProblems(problems, /InvoiceResult\.totl/);
  });

  it('lets unmapped and ignore relax the check', async () => {
    class LooseResult {
      id!: number;
      extra!: number;
    }
    class IgnoringResult {
      id!: number;
      @Mapping({ ignore: true }) extra!: number;
    }
    expect(await problemsOf({ resultType: LooseResult }, { options: { mapper: { unmapped: 'ignore' } } })).toEqual([]);
    expect(await problemsOf({ resultType: IgnoringResult })).toEqual([]);
  });

  it('checks the result of a custom query', async () => {
    class Card {
      sum!: number;
    }
    const queries = [{ parameters: ['total'], method: 'findAllByTotal', resultType: Card }];
    expectProblems(await problemsOf({ queries }), /Card\.sum/);
  });

  it('refuses a class with no known field', async () => {
    class EmptyForm {}
    class EmptyResult {}
    expectProblems(await problemsOf({ inputType: EmptyForm, resultType: EmptyResult }), /EmptyForm/, /EmptyResult/);
  });

  it('refuses a form that writes into a relation with no cascade', async () => {
    class InvoiceForm {
      total!: number;
      @Mapping('customer.name') customerName!: string;
    }
    expectProblems(await problemsOf({ inputType: InvoiceForm }), /InvoiceForm\.customerName .*cascade/);
  });

  it('refuses a queryType that is no entity, or lacks the key', async () => {
    class Plain {
      id!: number;
    }
    @ViewEntity({ expression: 'SELECT total FROM invoice' })
    class Keyless {
      @ViewColumn() total!: number;
    }
    const invoice = invoiceEntity({ findAll: { queryType: Plain }, findOne: { queryType: Keyless } });
    expectProblems(await startUpProblems({ entities: [Customer, invoice, Keyless] }), /Plain/, /Keyless/);
  });

  it('refuses a converter that is not a singleton', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class PerRequest {
      convert(value: number) {
        return value;
      }
    }
    class InvoiceResult {
      @Mapping({ convert: PerRequest }) total!: number;
    }
    expectProblems(
      await problemsOf({ resultType: InvoiceResult }, { providers: [PerRequest] }),
      /PerRequest .*singleton/,
    );
  });

  it('checks marked classes that no route uses, in the app that has their entity', async () => {
    const Invoice = invoiceEntity();
    @MapsTo(() => Invoice)
    class Draft {
      totl!: number;
    }
    @MapsFrom(() => Invoice)
    class Summary {
      id!: number;
      custmer!: object;
    }
    expectProblems(
      await startUpProblems({ entities: [Customer, Invoice] }),
      new RegExp(`${Draft.name}\\.totl .*Did you mean "total"\\?`),
      new RegExp(`${Summary.name}\\.custmer .*Did you mean "customer"\\?`),
    );
    expect(await problemsOf({})).toEqual([]);
  });
});

class PartyResult {
  id!: number;
}

class ContactResult extends PartyResult {
  contact!: Customer;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource({ resultType: PartyResult })
class Party {
  @PrimaryGeneratedColumn() id!: number;
}

@ChildEntity()
class Shop extends Party {
  @ManyToOne(() => Customer) owner!: Customer;
}

@ChildEntity()
class Club extends Party {
  @ManyToOne(() => Customer) chair!: Customer;
}

describe('subtypes at start-up', () => {
  const shop = defineMapping(Shop, ContactResult, { fields: { contact: 'owner' } });
  const club = defineMapping(Club, ContactResult, { fields: { contact: 'chair' } });
  const problemsWith = (...subtypes: (typeof shop | typeof club)[]) =>
    startUpProblems({
      entities: [Customer, Party, Shop, Club],
      options: { mapper: { mappings: [defineMapping(Party, PartyResult, { subtypes })] } },
    });

  it('refuses a list that leaves out a subclass', async () => {
    expect(await problemsWith(shop)).toEqual([
      'Club is not among the subtypes of the mapping from Party to PartyResult. Add it.',
    ]);
  });

  it('refuses different relations under one name', async () => {
    expect(await problemsWith(shop, club)).toEqual([
      'PartyResult.contact shows different relations or nested results for different subclasses. Give each its own name.',
    ]);
  });
});
