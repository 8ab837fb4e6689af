import { Controller } from '@nestjs/common';
import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn, ViewColumn, ViewEntity } from 'typeorm';
import { beforeEach, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer } from '../../support/assertions.js';

@ViewEntity({ expression: "SELECT id, SUBSTR(iban, 1, 2) AS iban FROM account WHERE state = 'open'" })
class AccountView {
  @ViewColumn() id!: number;
  @ViewColumn() iban!: string;
}

class AccountResult {
  id!: number;
  @Mapping({ compute: (row: AccountView) => row.iban.toLowerCase() }) country!: string;
}

@Controller('cards')
@RestResource({ entityType: () => Account, queryType: AccountView, resultType: AccountResult })
class CardController {}

@Entity()
@RestResource({ queryType: AccountView })
class Account {
  @PrimaryGeneratedColumn() id!: number;
  @Column() iban!: string;
  @Column() state!: string;
}

const setup = { entities: [Account, AccountView], controllers: [CardController] };

describeApp('a written row that its queryType does not list', setup, (app) => {
  beforeEach(() => app.reset());

  it('is answered by its key, without a value that the view masks', async () => {
    const account = { iban: 'NL123456', state: 'open' };
    expectAnswer(await app.http.post('/account').send(account), 201, { id: 1, iban: 'NL' });
    expectAnswer(await app.http.patch('/account/1').send({ state: 'closed' }), 200, { id: 1, iban: null });
    expectAnswer(await app.http.post('/account').send({ ...account, state: 'closed' }), 201, { id: 2, iban: null });
  });

  it('is not given to the code of a result', async () => {
    const accounts = ['closed', 'open'].map((state) => ({ iban: 'NL123456', state }));
    expectAnswer(await app.http.post('/cards').send(accounts), 201, [
      { id: 1, country: null },
      { id: 2, country: 'nl' },
    ]);
  });
});
