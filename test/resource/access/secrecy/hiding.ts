// The rules, masks and messages that the schema shares.
import { Transform } from 'class-transformer';
import { MaxLength } from 'class-validator';
import { RestField } from 'restzilla';

const isAdmin = (user) => user?.roles?.includes('ADMIN');

export const byTenant = ({ user }) => (isAdmin(user) ? {} : { tenant: user?.tenant ?? 1 });
export const byOwner = async ({ user }) => (isAdmin(user) ? {} : { ownerId: user?.id ?? 0 });

export const ForHr = () => RestField({ read: "hasRole('HR')" });
export const ForAuditors = () => RestField({ read: async ({ user }) => !!user?.roles?.includes('AUDITOR') });

export const mask = ({ value }) => value && `***${value.slice(-2)}`;
export const Masked = () => Transform(mask, { toPlainOnly: true });

/** Hidden texts are shorter than this in one world and longer in the other, so a verdict on them would show. */
export const LONGEST = 40;

export const QuotesValue = () => MaxLength(LONGEST, { message: '$property is too long: $value' });
export const QuotesObject = () =>
  MaxLength(LONGEST, { message: ({ object }) => `is too long in ${JSON.stringify(object)}` });
