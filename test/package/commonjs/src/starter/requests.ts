// The routes differ on purpose in a few things (see docs/bodies.md), so no request here has one of these: a server-owned
// field, a part of a JSON object in a PATCH, null for a required column, or a link to a row that does not exist.

export const CALLERS = ['guest', 'member', 'admin'] as const;
export type Caller = (typeof CALLERS)[number];

export interface Route {
  readonly method: 'GET' | 'POST' | 'PATCH';
  readonly path: string;
  /** Default: all. */
  readonly callers?: readonly Caller[];
  /** A body that names no invalid fields has to be accepted. */
  readonly bodies?: readonly (readonly [title: string, body: object, invalid?: readonly string[]])[];
}

const user = { email: 'new@example.com', password: 'long enough', firstName: 'New' };
const address = { city: ' Utrecht ', country: 'NL' };
const link = { url: 'https://example.com' };
const article = { title: 'On tea', slug: 'on-tea', author: { id: 1 } };

export const ROUTES: readonly Route[] = [
  { method: 'GET', path: 'users' },
  { method: 'GET', path: 'users/1' },
  { method: 'GET', path: 'admin/users', callers: ['admin'] },
  { method: 'GET', path: 'cards' },
  { method: 'GET', path: 'articles' },
  { method: 'GET', path: 'articles/1' },
  { method: 'GET', path: 'categories' },
  {
    method: 'POST',
    path: 'users',
    bodies: [
      ['the required fields', user],
      ['values to transform', { ...user, email: ' New@Example.COM ', firstName: ' New ' }],
      ['a renamed and a masked field', { ...user, screen_name: 'newbie', phone: '+31600000099' }],
      ['nested values', { ...user, address, links: [link, { ...link, label: 'Blog' }] }],
      ['nulls', { ...user, lastName: null, screen_name: null, phone: null, address: null }],
      ['nothing', {}, ['email', 'firstName', 'password']],
      ['bad values', { ...user, email: 'new', password: 'short', phone: '06' }, ['email', 'password', 'phone']],
      ['wrong types', { ...user, email: 1, firstName: true, lastName: 2 }, ['email', 'firstName', 'lastName']],
      ['a name that is empty once trimmed', { ...user, firstName: '  ' }, ['firstName']],
      ['a bad renamed field', { ...user, screen_name: 'x' }, ['screen_name']],
      ['an unknown field', { ...user, shoeSize: 42 }, ['shoeSize']],
      ['a bad nested object', { ...user, address: { city: ' ' } }, ['address.city', 'address.country']],
      ['an unknown nested field', { ...user, address: { ...address, floor: 2 } }, ['address.floor']],
      ['text for an object', { ...user, address: 'Utrecht' }, ['address']],
      ['a bad element', { ...user, links: [link, { url: 'no url' }] }, ['links.1.url']],
      ['an unknown field in an element', { ...user, links: [{ ...link, rel: 'me' }] }, ['links.0.rel']],
      ['too many elements', { ...user, links: [link, link, link] }, ['links']],
      ['an object for a list', { ...user, links: link }, ['links']],
    ],
  },
  {
    method: 'PATCH',
    path: 'users/1',
    callers: ['member', 'admin'],
    bodies: [
      ['nothing', {}],
      ['one field', { firstName: ' Changed ' }],
      ['a password', { password: 'another secret' }],
      ['a renamed and a masked field', { screen_name: 'changed', phone: '+31600000099' }],
      ['nested values', { address, links: [link] }],
      ['nulls and an empty list', { lastName: null, screen_name: null, phone: null, address: null, links: [] }],
      ['bad values', { password: 'short', firstName: '', lastName: 2 }, ['firstName', 'lastName', 'password']],
      [
        'bad nested values',
        { address: { ...address, country: 'NLD' }, links: [{}] },
        ['address.country', 'links.0.url'],
      ],
      ['an unknown field', { shoeSize: 42 }, ['shoeSize']],
    ],
  },
  {
    method: 'POST',
    path: 'admin/users',
    callers: ['admin'],
    bodies: [
      ['one side of an intersection', { ...user, email: 'NEW@example.com', address }],
      ['both sides', { ...user, active: false, trialEndsAt: '2031-02-03T04:05:06+02:00', role: { id: 2 } }],
      [
        'faults on both sides',
        { ...user, email: 'new', active: 'yes', trialEndsAt: 'soon' },
        ['active', 'email', 'trialEndsAt'],
      ],
    ],
  },
  {
    method: 'PATCH',
    path: 'admin/users/1',
    callers: ['admin'],
    bodies: [
      ['a picked field', { email: 'Changed@Example.com' }],
      ['a role and a date', { role: { id: 2 }, trialEndsAt: '2031-02-03T04:05:06.789Z', active: false }],
      ['nulls', { role: null, trialEndsAt: null }],
      ['a field that was not picked', { password: 'another secret' }, ['password']],
      ['a bad link', { role: { id: 'first' } }, ['role.id']],
    ],
  },
  {
    method: 'POST',
    path: 'articles',
    callers: ['member', 'admin'],
    bodies: [
      ['the required fields', article],
      ['values to transform', { ...article, title: ' On tea ', slug: 'ON-TEA', tags: 'green,black', minutes: '12' }],
      [
        'children',
        {
          ...article,
          sections: [
            { heading: ' One ', text: 'Boil.' },
            { heading: 'Two', text: null },
          ],
        },
      ],
      ['a field that only admins are shown', { ...article, editorNote: 'Check the title' }],
      ['nothing', {}, ['author', 'slug', 'title']],
      [
        'bad values',
        { ...article, slug: 'on tea', minutes: 0, tags: ['far too long a tag'] },
        ['minutes', 'slug', 'tags'],
      ],
      [
        'bad children',
        { ...article, sections: [{ heading: ' ' }, { heading: 'Two', page: 2 }] },
        ['sections.0.heading', 'sections.1.page'],
      ],
      ['a column outside the DTO', { ...article, views: 1000 }, ['views']],
    ],
  },
  {
    method: 'PATCH',
    path: 'articles/1',
    callers: ['member', 'admin'],
    bodies: [
      ['both sides of an intersection', { title: ' Changed ', tags: 'oolong', status: 'draft' }],
      ['another author', { author: { id: 2 } }],
      ['other children', { sections: [{ heading: ' Only ' }] }],
      ['null', { minutes: null }],
      ['bad values', { title: 'x', minutes: 1.5, status: 'lost' }, ['minutes', 'status', 'title']],
      ['a field that was not picked', { reviewer: 'Someone' }, ['reviewer']],
    ],
  },
  {
    method: 'POST',
    path: 'categories',
    bodies: [
      ['all fields', { code: 'COF', name: 'Coffee', color: '#663300' }],
      ['nothing', {}, ['code', 'name']],
      ['bad values', { code: 'coffee', name: 'C', color: 'brown' }, ['code', 'color', 'name']],
    ],
  },
  {
    method: 'PATCH',
    path: 'categories/1',
    bodies: [
      ['no name, which only a new row needs', { color: '#00ff00' }],
      ['a code, which only a new row takes', { code: 'cof' }, ['code']],
      ['faults that belong to no group', { name: 'C', color: 'brown' }, ['color', 'name']],
    ],
  },
];
