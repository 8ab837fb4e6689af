import type { Planner } from '../mapper/planner.js';
import type { Databases } from '../repository/databases.js';
import type { FieldRules } from './field-rules.js';
import type { Serializer } from './serializer.js';
import type { Findings } from './warning.js';

/** What the builders of one app's resources share. */
export interface Workbench {
  readonly databases: Databases;
  readonly planner: Planner;
  readonly rules: FieldRules;
  readonly findings: Findings;
  readonly serializer: Serializer;
}
