import type { Databases } from '../../database/connection/databases.js';
import type { Planner } from '../../mapper/internals.js';
import type { FieldRules } from '../access/field-rules.js';
import type { Findings } from '../declare/warning.js';
import type { Serializer } from '../transform/serializer.js';

/** What the builders of one app's resources share. */
export interface BuildContext {
  readonly databases: Databases;
  readonly planner: Planner;
  readonly rules: FieldRules;
  readonly findings: Findings;
  readonly serializer: Serializer;
}
