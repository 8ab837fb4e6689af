import type { OnModuleInit } from '@nestjs/common';
import type { HttpAdapterHost, ModuleRef } from '@nestjs/core';
import type { DataSource } from 'typeorm';
import type { Database } from '../../database/connection/database.js';
import { shareTransaction } from '../../database/connection/share-transaction.js';
import { DIALECTS } from '../../database/dialect/dialects.js';
import { decideShortcuts } from '../../layers/shortcuts.js';
import type { Plan } from '../../mapper/internals.js';
import type { RestzillaOptions } from '../../resource/declare/options.js';
import type { Catalog } from '../../resource/model/catalog.js';
import { unwrapDownloads } from '../controller/downloads.js';
import { Endpoints } from '../controller/endpoints.js';
import { acceptMediaTypes } from '../controller/media-types.js';
import { keepPrivateAnswersFrom } from '../controller/private-answers.js';
import { RouteTable } from '../controller/route-table.js';
import { RuleGuard } from '../controller/rule.guard.js';
import { describeRoutes } from '../openapi/describe-routes.js';
import { buildCatalog } from './build-catalog.js';
import { checkEnhancers, typeOf } from './check-enhancers.js';
import { Converters } from './converters.js';
import type { Discovery } from './discovery.js';
import { enhancersOn, keepGuard, onHttpAdapter, pipeOptionsOf } from './nest-metadata.js';
import { WarningLog } from './warning-log.js';

/** Provided by each module that `forFeature` makes. */
export const FEATURE = Symbol('feature');

/** Runs once the data sources are connected, and before Nest builds controllers or registers routes. */
export class StartUp implements OnModuleInit {
  readonly catalog: Catalog;
  readonly endpoints: Endpoints;
  private readonly plans: readonly Plan[];
  private readonly converters: Converters;
  private readonly log: WarningLog;
  readonly table: RouteTable;

  constructor(
    private readonly options: RestzillaOptions,
    readonly discovery: Discovery,
    dataSources: ReadonlyMap<string, DataSource>,
    adapterHost: HttpAdapterHost,
    moduleRef: ModuleRef,
  ) {
    const { container, home } = discovery;
    const features = container.modulesWith(FEATURE);
    for (const feature of features) container.inheritPrefix(feature);
    this.log = new WarningLog(options);
    this.converters = new Converters(discovery, moduleRef);
    const { catalog, served, findings } = buildCatalog(options, discovery, dataSources, {
      warn: this.log.add,
      converterFor: this.converters.get,
    });
    this.plans = [...findings.plans];
    this.catalog = catalog;
    this.endpoints = new Endpoints(container, adapterHost, moduleRef);
    const table = new RouteTable(container, served, this.endpoints.keptRules, this.log.add);
    for (const warning of findings.warnings) this.log.add(warning);
    this.log.stopAt([...findings.problems, ...table.collisions()]);

    catalog.freeze();
    for (const dataSource of options.shareTransaction ? dataSources.values() : []) {
      if (DIALECTS[dataSource.options.type]) shareTransaction(dataSource);
    }

    for (const module of [home, ...features]) {
      container.keepControllers(module, new Set(served.map(({ controller }) => controller.type)));
    }
    this.table = table;
    this.guardRoutes();
    table.arrange();
    container.onVersioningEnabled(() => table.arrange());
    describeRoutes(table.routes, container.controllers(), this.endpoints.keptRules);
    onHttpAdapter(adapterHost, (adapter) => {
      acceptMediaTypes(adapter, (method, path) => table.isGenerated(method, path));
      if (this.catalog.resources.some(({ declaration }) => declaration.options.csv)) unwrapDownloads(adapter);
    });
  }

  async inspectDatabases(): Promise<this> {
    for (const database of new Set(this.catalog.resources.map(({ entity }) => entity.database))) {
      database.prepares = this.options.preparedStatements;
      if (!database.dataSource.isInitialized) continue;
      await database.inspectSchema();
      await this.checkClock(database);
    }
    for (const resource of this.catalog.resources) decideShortcuts(resource);
    return this;
  }

  /** By now every provider that a converter may depend on is there, and so are the app's global enhancers. */
  async onModuleInit(): Promise<void> {
    const { container } = this.discovery;
    // Which routes are replaced depends on versioning, which is settled only now.
    this.log.stopAt(this.table.bypasses());
    const interceptors = new Set([
      ...container.globalEnhancers('interceptors'),
      ...this.table.routes.flatMap(({ home, handler }) => enhancersOn('interceptors', home.type, handler)),
    ]);
    for (const interceptor of interceptors) keepPrivateAnswersFrom(typeOf(interceptor));
    this.catalog.convertsImplicitly = container
      .globalEnhancers('pipes')
      .some((pipe) => pipeOptionsOf(pipe).enableImplicitConversion);
    for (const route of this.table.routes) checkEnhancers(container, route).forEach(this.log.add);
    this.log.finish(await this.converters.prepare(this.plans, this.options.mapper));
  }

  private guardRoutes(): void {
    for (const generated of this.table.routes) {
      const { route, operation, handler, nesting } = generated;
      const ruled = [operation, ...(route.kind === 'findAll' ? operation.resource.finders : [])];
      this.endpoints.add(generated);
      keepGuard(handler, RuleGuard, !!nesting || ruled.some(({ rule }) => rule.length > 0));
    }
  }

  private async checkClock(database: Database): Promise<void> {
    const columns = this.catalog.resources.flatMap(({ entity }) =>
      entity.database === database ? entity.columns : [],
    );
    const zoneless = columns.find(
      ({ stored, metadata }) => stored.kind === 'timestamp' && !/tz$|with time zone/.test(String(metadata.type)),
    );
    const shift = zoneless ? await database.dialect.clockShift(database.dataSource) : 0;
    if (shift === 0) return;
    const subject = `${zoneless!.entity.name}.${zoneless!.name}`;
    this.log.add({
      kind: 'time-zone',
      subject,
      message: `The database and this process are in time zones ${Math.abs(shift)} minutes apart, which shifts timestamp columns without a zone, such as ${subject}. Run both in UTC.`,
    });
  }
}
