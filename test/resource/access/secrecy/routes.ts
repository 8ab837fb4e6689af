// What requests are made of. A new route needs an entry here, and its rows in worlds.ts.
import fc, { type Arbitrary } from 'fast-check';
import { guess, ids } from './guesses.js';
import { GHOST } from './worlds.js';

export interface Route {
  /** `#` stands for the key of a parent. */
  path: string;
  table: string;
  weight?: number;
  /** The fields that everyone may use. */
  open: string[];
  /** The fields that are hidden from some, under each of their names. */
  guarded: string[];
  relations?: string[];
  /** Custom queries, and other parameters of its own. */
  parameters?: Arbitrary<string[][]>[];
  /** The least that a POST or PUT needs. Without it, the route gets no writes. */
  required?: object;
  /** The fields of a body, where they are not those of a response. */
  form?: { open: string[]; guarded: string[] };
  /** Links, children and lists for a body. */
  parts?: Record<string, Arbitrary<unknown>>;
  /** Hidden, writable fields of a versioned row. They get no right guess, since that would not raise the version. */
  unguessed?: string[];
  bulk?: boolean;
  restores?: boolean;
}

const words = (text) => text.split(' ');
const under = (prefix, names) => names.map((name) => `${prefix}.${name}`);
const some = (model) => fc.record(model, { requiredKeys: [] });
const few = (items) => fc.array(items, { maxLength: 3 });
const link = fc.oneof(ids, fc.record({ id: ids }), fc.constant(null));
// A badge has no scope, so anyone can link any, and learn that it exists.
const badges = link.filter((one) => (one?.['id'] ?? one) !== GHOST);
const text = fc.constantFrom('fresh', 'new', 'newer', 'y'.repeat(50));
const query = (by, field) =>
  guess(field).map((value) => [
    ['by', by],
    [field, value],
  ]);

const PROFILE = under('profile', words('seed iban riskNote risk_note grade'));
const PERSON = [
  ...words('pin remark recovery password salary flagged score review taxNumber tax_no history card card_no'),
  ...words('address.street address.door address.alarm health.blood mentor mentorId'),
  ...PROFILE,
];
const contacts = few(some({ kind: text, phone: fc.constantFrom('fresh', '***-1', '***-2') }));
const tasks = few(fc.oneof(fc.record({ id: ids }), some({ id: ids, subject: text, ticket: guess('ticket') })));

const person = {
  table: 'person',
  open: words('id name nickname nick_name address.city team team.title tags.word tasks.subject'),
  guarded: [
    ...PERSON,
    ...words('profile profile.contacts.phone deletedAt team.budget team.invite vault.label badge.colour badge.serial'),
    ...words('mentor.name mentor.salary tasks tags tags.id tasks.id tasks.cost tasks.ticket team.members.salary'),
  ],
  relations: words('team tags tasks vault mentor badge team.members tasks.person'),
};

const doc = {
  table: 'doc',
  open: words('id heading author author.name'),
  guarded: [...words('summary reference footer amount type'), ...under('author', words('salary card_no pin'))],
  relations: words('author author.team author.tasks'),
  required: { heading: 'fresh' },
  form: { open: ['heading'], guarded: words('summary reference footer amount tenant') },
  parts: { author: link },
};

const locker = {
  table: 'locker',
  open: words('id place account.holder'),
  guarded: [
    ...words('combination spare deposit'),
    ...PROFILE,
    ...under('account', words('number phrase position rating')),
  ],
  relations: ['account'],
};

const OWN_ROUTES: Route[] = [
  {
    ...person,
    path: '/person',
    weight: 6,
    parameters: [
      query('name', 'name'),
      query('one', 'name'),
      query('salary', 'salary'),
      fc.constant([['by', 'array']]),
      fc.constantFrom([['deleted', 'only']], [['deleted', 'include']]),
    ],
    required: { name: 'fresh' },
    form: {
      open: words(
        'name nickname nick_name address.city profile.theme badge.colour card_no password address.door profile.iban',
      ),
      guarded: [...PERSON, ...words('tenant version badge.serial')],
    },
    parts: { team: link, vault: link, tags: few(ids), tasks, badge: badges, 'profile.contacts': contacts },
    unguessed: words('recovery password card door iban'),
    bulk: true,
    restores: true,
  },
  { ...person, path: '/dossier' },
  {
    path: '/team',
    table: 'team',
    open: words('id title members.name'),
    guarded: [...words('budget invite deletedAt members members.id'), ...under('members', PERSON)],
    relations: words('members members.tasks members.tags members.mentor'),
    required: { title: 'fresh' },
    form: { open: ['title'], guarded: words('budget invite tenant') },
    parts: { members: few(ids) },
    bulk: true,
  },
  {
    path: '/task',
    table: 'task',
    weight: 2,
    open: words('id subject person person.name'),
    guarded: [...words('cost ticket answer'), ...PROFILE, ...under('person', words('salary score card team.title'))],
    relations: words('person person.tasks person.team'),
    required: { subject: 'fresh' },
    form: { open: words('subject ticket answer profile.theme profile.iban'), guarded: ['cost', 'ownerId', ...PROFILE] },
    parts: { person: link, 'profile.contacts': contacts, profile: fc.constantFrom(null, {}) },
    bulk: true,
  },
  { path: '/tag', table: 'tag', open: words('id word'), guarded: ['tenant'], required: { word: 'fresh' } },
  { path: '/vault', table: 'vault', open: ['id'], guarded: ['label'] },
  { ...doc, path: '/doc', weight: 2, required: { type: 'Payslip', heading: 'fresh' }, bulk: true },
  { ...doc, path: '/memo' },
  { ...doc, path: '/payslip' },
  { ...doc, path: '/finding', required: undefined },
  {
    path: '/account',
    table: 'account',
    weight: 3,
    open: words('id holder ownerId ownerName owner.name'),
    guarded: [
      ...words('heldBy number phrase position balance rating ownerSalary ownerCard ownerRemark ownerProfile'),
      ...under('owner', words('salary card card_no taxNumber tax_no pin nickname')),
    ],
    required: { holder: 'fresh' },
    form: { open: words('holder number passphrase'), guarded: words('balance rating phrase position') },
    parts: { ownerId: ids },
    bulk: true,
  },
  {
    ...locker,
    path: '/locker',
    weight: 3,
    required: { place: 'fresh' },
    form: {
      open: words('place combination spare profile.theme profile.iban'),
      guarded: ['shape', 'deposit', ...PROFILE],
    },
    bulk: true,
  },
  {
    ...locker,
    path: '/cabinet',
    required: { place: 'fresh', combination: 'fresh' },
    form: { open: words('place combination spare'), guarded: ['deposit'] },
  },
  {
    path: '/shop',
    table: 'shop',
    weight: 2,
    open: words('id sign'),
    guarded: words('turnover forecast till licence supplier'),
    required: { sign: 'fresh' },
    bulk: true,
  },
];

/** The rows of a route once more, below a parent. */
const below = (parent, path): Route => ({
  ...OWN_ROUTES.find((route) => route.path === path)!,
  path: parent,
  weight: 1,
  bulk: false,
  restores: false,
});

export const ROUTES: Route[] = [
  ...OWN_ROUTES,
  below('/team/#/members', '/person'),
  below('/person/#/tasks', '/task'),
  { ...below('/person/#/tags', '/tag'), required: undefined },
  {
    path: '/team/#/goals',
    table: 'goal',
    open: words('id aim team team.title'),
    guarded: words('bonus voucher doubt team.budget team.invite'),
    relations: words('team team.members'),
    required: { aim: 'fresh' },
    form: { open: words('aim voucher'), guarded: words('bonus doubt') },
    parts: { team: link },
  },
  {
    path: '/floor/#/desk',
    table: 'desk',
    weight: 2,
    open: words('id seat plate sitter.name'),
    guarded: [...words('rent drawer login'), ...under('sitter', words('salary card_no pin'))],
    relations: words('sitter team'),
    required: { seat: 7 },
    form: { open: words('plate drawer login'), guarded: words('rent ownerId tenant') },
    parts: { team: link, sitter: link },
  },
];
