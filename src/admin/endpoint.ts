import { RequestMethod, type VERSION_NEUTRAL, VersioningType } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { RoutePathFactory } from '@nestjs/core/router/route-path-factory.js';
import type { GeneratedRoute } from '../nest/controller/route-table.js';
import { declaredRoute } from '../nest/module/nest-metadata.js';
import { JSON_TYPE } from '../pipeline/request/body/body.js';
import type { Endpoint } from './model.js';

/** Where a route is, with the app's prefix and the last of its versions. */
export function endpointOf(config: ApplicationConfig, { home, handler, path, route }: GeneratedRoute): Endpoint {
  const versioningOptions = config.getVersioning();
  const versions = declaredRoute(handler).versions ?? home.versions ?? [versioningOptions?.defaultVersion ?? []].flat();
  const version = (versioningOptions && versions.at(-1)) as string | typeof VERSION_NEUTRAL | undefined;
  const metadata = {
    modulePath: home.prefix,
    ctrlPath: home.paths[0],
    methodPath: path,
    globalPrefix: config.getGlobalPrefix(),
    versioningOptions,
    methodVersion: version as string,
  };
  const [url] = new RoutePathFactory(config).create(metadata, RequestMethod[route.method]);
  const endpoint = { method: route.method, url: url! };
  if (typeof version !== 'string') return endpoint;
  if (versioningOptions!.type === VersioningType.HEADER) {
    return { ...endpoint, headers: { [versioningOptions!.header]: version } };
  }
  if (versioningOptions!.type !== VersioningType.MEDIA_TYPE) return endpoint;
  return { ...endpoint, headers: { Accept: `${JSON_TYPE};${versioningOptions!.key}${version}` } };
}
