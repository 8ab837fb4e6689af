import {
  type Findings as MapperFindings,
  MAPPER_WARNINGS,
  type Warning as MapperWarning,
} from '../../mapper/internals.js';

/** The part of an id before the colon. Users list these in `ignoreWarnings`, so none is ever renamed. */
export const WARNING_KINDS = [
  ...MAPPER_WARNINGS,
  'no-data-source',
  'options-replaced',
  'route-replaced',
  'parameter-name',
  'time-zone',
  'required-unfilled',
  'relation-unloadable',
  'hidden-source',
  'fields-unknown',
  'class-mismatch',
  'list-unknown',
  'schema-undescribed',
  'secret-shown',
  'row-shown',
  'unseen-write',
  'controller-scope',
  'controller-operation',
  'controller-column',
  'transform-both-ways',
  'transform-skipped',
  'key-transformed',
  'validation-groups',
  'entity-validators',
  'metadata-ignored',
  'pipe-skipped',
  'pipe-option',
  'not-whitelisted',
  'serializer-option',
  'path-parameter',
  'interceptor-skipped',
] as const;

export type WarningKind = (typeof WARNING_KINDS)[number];
export type Warning = MapperWarning<WarningKind>;
export type Findings = MapperFindings<WarningKind>;

/** `finding` continues a sentence that starts with the subject. */
export function warning(kind: WarningKind, subject: string, finding: string): Warning {
  return { kind, subject, message: `${subject} ${finding}` };
}
