export const CONTENDERS = {
  restzilla: 'Restzilla',
  dataui: '`@dataui/crud`',
  'by-hand': 'Hand-written',
  driver: 'The driver',
};
export type Contender = keyof typeof CONTENDERS;
export type Rival = Exclude<Contender, 'restzilla'>;

export type Variant = 'plain' | 'forms' | 'secured' | 'overridden';

export const VARIANTS: Record<Variant, { readonly title: string; readonly contenders: readonly Contender[] }> = {
  plain: { title: 'Default settings', contenders: ['restzilla', 'dataui', 'by-hand', 'driver'] },
  forms: { title: 'With a form and a result', contenders: ['restzilla', 'by-hand'] },
  secured: { title: 'With a result type, a role rule and a scope', contenders: ['restzilla', 'by-hand'] },
  overridden: { title: 'With an overridden service', contenders: ['restzilla', 'by-hand'] },
};

export const hasResults = (variant: Variant): boolean => variant === 'forms' || variant === 'secured';

export function scriptOf(contender: Contender, variant: Variant): URL {
  const path = contender === 'dataui' ? '../../peers/build/peers/dataui.js' : `contenders/${contender}/${variant}.js`;
  return new URL(path, import.meta.url);
}
