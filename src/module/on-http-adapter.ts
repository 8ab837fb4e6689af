import type { AbstractHttpAdapter, HttpAdapterHost } from '@nestjs/core';

/** Calls `use` as soon as the app has its adapter. In a test the adapter comes late, and an app without HTTP has none. */
export function onHttpAdapter(host: HttpAdapterHost, use: (adapter: AbstractHttpAdapter) => void): void {
  const notify = (): void => void (host.httpAdapter && use(host.httpAdapter));
  if (host.init$) return void host.init$.subscribe(notify);
  if (host.httpAdapter) return notify();

  // Before 11.1.4, Nest does not announce the adapter. This shadows the accessor of the class until it is set.
  Object.defineProperty(host, 'httpAdapter', {
    configurable: true,
    set(adapter: AbstractHttpAdapter) {
      Reflect.deleteProperty(host, 'httpAdapter');
      host.httpAdapter = adapter;
      notify();
    },
  });
}
