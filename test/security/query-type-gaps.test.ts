import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn, ViewColumn, ViewEntity } from 'typeorm';
import { it } from 'vitest';
import { describeApp } from '../support/app.js';
import { expectAnswer } from '../support/assertions.js';

@ViewEntity({ expression: "SELECT id, SUBSTR(iban, 1, 2) AS iban FROM account WHERE state = 'open'" })
class AccountView {
  @ViewColumn() id!: number;
  @ViewColumn() iban!: string;
}

@Entity()
@RestResource({ queryType: AccountView })
class Account {
  @PrimaryGeneratedColumn() id!: number;
  @Column() iban!: string;
  @Column() state!: string;
}

describeApp('a written row that its queryType does not list', { entities: [Account, AccountView] }, (app) => {
  it('is answered by its key, without a value that the view masks', async () => {
    const account = { iban: 'NL123456', state: 'open' };
    expectAnswer(await app.http.post('/account').send(account), 201, { id: 1, iban: 'NL' });
    expectAnswer(await app.http.patch('/account/1').send({ state: 'closed' }), 200, { id: 1, iban: null });
    expectAnswer(await app.http.post('/account').send({ ...account, state: 'closed' }), 201, { id: 2, iban: null });
  });
});
