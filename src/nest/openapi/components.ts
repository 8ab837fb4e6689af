import type { Schema } from '../../database/value/value-type.js';
import type { Class } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import { uniqueName } from '../../foundation/names.js';
import { modelFor } from './swagger-metadata.js';

/** The named schemas of one app. */
export class Components {
  private readonly models = new Map<string, Class>();
  private readonly names = new Map<object, Map<string, string>>();
  private readonly mentions = new Map<string, Set<string>>();
  private mentioned = new Set<string>();

  constructor(private readonly taken: Set<string>) {}

  /** A reference to the schema of `owner` in one `role`. Two owners never share a name. */
  refer(owner: object, role: string, preferredName: string, build: () => Schema): Schema {
    let name = remember(this.names, owner, () => new Map()).get(role);
    if (name === undefined) {
      name = uniqueName(preferredName.replace(/[^\w.-]/g, '_'), this.taken);
      // Named before it is built, since a schema may refer to itself.
      this.names.get(owner)!.set(role, name);
      const [schema, mentions] = this.track(build);
      this.models.set(name, modelFor(name, schema));
      this.mentions.set(name, mentions);
    }
    this.mentioned.add(name);
    return { $ref: `#/components/schemas/${name}` };
  }

  /** What `build` gives, with the classes of every schema that it leads to. */
  collect<T>(build: () => T): [T, Class[]] {
    const [result, names] = this.track(build);
    for (const name of names) for (const further of this.mentions.get(name)!) names.add(further);
    return [result, [...names].map((name) => this.models.get(name)!)];
  }

  private track<T>(build: () => T): [T, Set<string>] {
    const outer = this.mentioned;
    const inner = (this.mentioned = new Set());
    const result = build();
    this.mentioned = outer;
    return [result, inner];
  }
}
