import { type DynamicModule, Inject, Injectable, Logger, Module, type OnModuleInit, Optional } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import { randomBytes } from 'node:crypto';
import { RestzillaConfigurationError } from '../foundation/configuration-error.js';
import { StartUp } from '../nest/module/start-up.js';
import { JSON_TYPE } from '../pipeline/request/body/body.js';
import { checkNames } from '../resource/declare/check-options.js';
import type { HttpRequest } from '../resource/declare/request-info.js';
import { Admission } from './admission.js';
import { ModelDescriber } from './describe-model.js';
import { endpointOf } from './endpoint.js';
import { pageFiles, pageHtml } from './page-files.js';

export interface RestzillaAdminOptions {
  /** Default: `'admin'`. */
  readonly path?: string;
  /** Default: `'Admin'`. */
  readonly title?: string;
  /** The app's own route for logging in. Default: none, so the page takes a pasted token or the app's cookie. */
  readonly login?: {
    /** As a browser calls it, with any prefix and version. */
    readonly path: string;
    /** Where its answer has the bearer token. Default: `accessToken`, `access_token` or `token`, else a cookie. */
    readonly token?: string;
    /** The names in its body. Default: `['email', 'password']`. */
    readonly fields?: readonly string[];
  };
}

const OPTIONS = Symbol('RestzillaAdminOptions');

type Reply = [body: string | Buffer, headers: Record<string, string>, status?: number];

/**
 * Its routes are the adapter's own, so that no global guard stands between a visitor and the login form.
 * The model holds only what the guards and rules of each real route have let through.
 */
@Injectable()
class AdminRoutes implements OnModuleInit {
  constructor(
    @Inject(OPTIONS) private readonly options: RestzillaAdminOptions,
    @Inject(HttpAdapterHost) private readonly adapterHost: HttpAdapterHost,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
    @Optional() @Inject(StartUp) private readonly startUp?: StartUp,
  ) {}

  onModuleInit(): void {
    // An app without HTTP has no adapter.
    if (!this.adapterHost.httpAdapter) return;
    const { path = 'admin', title = 'Admin', login } = this.options;
    const [bare, home] = ['', this.config.getGlobalPrefix()].map(
      (prefix) => `/${[prefix, path].join('/').split('/').filter(Boolean).join('/')}`,
    ) as [string, string];
    this.check([bare, home]);
    const { table, catalog, discovery } = this.startUp!;
    // No resource is named `-`.
    const assets = `${home.replace(/\/$/, '')}/-`;
    const files = pageFiles();
    const settings = {
      title,
      model: `${assets}/model`,
      login: login && { url: login.path, token: login.token, fields: login.fields ?? ['email', 'password'] },
    };

    for (const url of new Set([bare, home])) {
      this.serve(url, () => {
        const nonce = randomBytes(16).toString('base64');
        const headers = {
          'Content-Type': 'text/html; charset=utf-8',
          'Content-Security-Policy': policyOf(nonce),
          'Cache-Control': 'no-store',
        };
        return [pageHtml(settings, assets, files, nonce), headers];
      });
    }
    for (const [name, { type, read }] of files) {
      // A file's name has the hash of its content.
      this.serve(`${assets}/${name}`, () => [
        read(),
        { 'Content-Type': type, 'Cache-Control': 'public, max-age=31536000, immutable' },
      ]);
    }
    const describer = new ModelDescriber(table.routes, catalog, this.config);
    this.serve(settings.model, async (request, response) => {
      const model = await describer.describe(new Admission(discovery.container, request, response));
      return [JSON.stringify(model), { 'Content-Type': `${JSON_TYPE}; charset=utf-8`, 'Cache-Control': 'no-store' }];
    });
  }

  private check(urls: readonly string[]): void {
    const problems: string[] = [];
    const report = (problem: string): void => void problems.push(`RestzillaAdminModule ${problem}`);
    const { login, path = '' } = this.options;
    checkNames(this.options, ['path', 'title', 'login'], report);
    checkNames(login, ['path', 'token', 'fields'], report);
    if (!/^[\w./-]*$/.test(path)) report(`has the path "${path}". Use letters, digits, hyphens and slashes.`);
    if (login && !/^\/(?![/\\])/.test(String(login.path))) {
      report("needs the path of the app's own route in login, as in '/auth/login'.");
    }
    if (!this.startUp) report('needs RestzillaModule.forRoot(). Import that in the root module.');
    const rival = this.startUp?.table.routes.find(
      (one) => one.route.method === 'GET' && endpointOf(this.config, one).url === urls[1],
    );
    if (rival) report(`and ${rival.resource.name} are both at ${urls[1]}. Give one of them another path.`);
    if (problems.length > 0) throw new RestzillaConfigurationError(problems);
  }

  private serve(url: string, answer: (request: HttpRequest, response: object) => Reply | Promise<Reply>): void {
    const adapter = this.adapterHost.httpAdapter;
    adapter.get(url, async (request: HttpRequest, response: { send(body: unknown): unknown }) => {
      const [body, headers, status = 200] = await Promise.resolve()
        .then(() => answer(request, response))
        .catch(failure);
      // A guard may have answered by itself, as with a redirect.
      if (adapter.isHeadersSent(response)) return response;
      adapter.status(response, status);
      for (const [name, value] of Object.entries({ ...headers, 'X-Content-Type-Options': 'nosniff' })) {
        adapter.setHeader(response, name, value);
      }
      return response.send(body);
    });
  }
}

function failure(error: unknown): Reply {
  new Logger('Restzilla').error(`The admin page has failed: ${String(error)}`, (error as Error | undefined)?.stack);
  return ['{"statusCode":500,"message":"Internal server error"}', { 'Content-Type': JSON_TYPE }, 500];
}

/** The components write their styles at run time, so those carry a nonce. */
function policyOf(nonce: string): string {
  return `default-src 'none'; script-src 'self'; style-src 'self' 'nonce-${nonce}'; img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`;
}

@Module({})
export class RestzillaAdminModule {
  /** Serves a page where people can see and change the rows of every resource, as far as its routes let them. */
  static forRoot(options: RestzillaAdminOptions = {}): DynamicModule {
    return { module: RestzillaAdminModule, providers: [{ provide: OPTIONS, useValue: options }, AdminRoutes] };
  }
}
