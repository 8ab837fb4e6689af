export const USERS = {
  guest: undefined,
  member: { id: 1, tenant: 1 },
  hr: { id: 2, tenant: 1, roles: ['HR'] },
  auditor: { id: 3, tenant: 1, roles: ['AUDITOR'], groups: ['audit'] },
  outsider: { id: 4, tenant: 2, roles: ['HR', 'AUDITOR'] },
  admin: { id: 5, tenant: 1, roles: ['HR', 'AUDITOR', 'ADMIN'], groups: ['audit'] },
};

export type Caller = keyof typeof USERS;

export const EVERYONE = Object.keys(USERS) as Caller[];
export const NOBODY: Caller[] = [];

const those = (test) => EVERYONE.filter((caller) => test(USERS[caller] ?? { id: 0, tenant: 1 }));

export const withRole = (role) => those(({ roles }) => roles?.includes(role));
export const inGroup = (group) => those(({ groups }) => groups?.includes(group));
export const inTenant = (id) => those(({ tenant, roles }) => tenant === id || roles?.includes('ADMIN'));
export const withId = (owner) => those(({ id, roles }) => id === owner || roles?.includes('ADMIN'));
export const both = (some, others) => some.filter((caller) => others.includes(caller));
