import type { AppSetup } from '../../../support/app.js';
import { Account, CabinetController, Locker, Shop, ShopView } from './accounts.js';
import { Desk, DeskService } from './desks.js';
import { Doc, Finding, Memo, Payslip } from './documents.js';
import { Badge, DossierController, Goal, Person, PersonRepository, Tag, Task, Team, Vault } from './people.js';

export const schema: AppSetup = {
  entities: [
    ...[Vault, Team, Goal, Tag, Badge, Person, Task, Desk],
    ...[Doc, Memo, Payslip, Finding, Account, Locker, Shop, ShopView],
  ],
  controllers: [DossierController, CabinetController],
  providers: [PersonRepository, DeskService],
  options: { groups: ({ user }) => user?.groups ?? [] },
};
