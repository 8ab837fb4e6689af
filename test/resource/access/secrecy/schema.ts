import type { AppSetup } from '../../../support/app.js';
import { Account, CabinetController, Locker, Shop, ShopView } from './accounts.js';
import { Doc, Finding, Memo, Payslip } from './documents.js';
import { Badge, DossierController, Person, PersonRepository, Tag, Task, Team, Vault } from './people.js';

export const schema: AppSetup = {
  entities: [Vault, Team, Tag, Badge, Person, Task, Doc, Memo, Payslip, Finding, Account, Locker, Shop, ShopView],
  controllers: [DossierController, CabinetController],
  providers: [PersonRepository],
  options: { groups: ({ user }) => user?.groups ?? [] },
};
