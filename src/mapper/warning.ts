export const MAPPER_WARNINGS = [
  'unmapped',
  'fields-lost',
  'mapping-twice',
  'mapping-unclear',
  'collection-kind',
] as const;

/** Something that works, but probably not as its author thinks. */
export interface Warning<Kind extends string = (typeof MAPPER_WARNINGS)[number]> {
  /** With the subject, its stable id: `unmapped:UserResult.name`. */
  readonly kind: Kind;
  /** The class, or the class and property. */
  readonly subject: string;
  /** The risk and the remedy. */
  readonly message: string;
}
