import { beforeAll, describe } from 'vitest';
import { type AppSetup, startApp, type Target } from '../../support/app.js';
import { ApiDocument } from '../../support/document.js';

const TARGET: Target = { database: 'sqlite', adapter: 'express' };

export async function documentOf(setup: AppSetup | ((target: Target) => AppSetup), target = TARGET) {
  const app = await startApp(target, typeof setup === 'function' ? setup(target) : setup);
  try {
    return new ApiDocument(app.openApi());
  } finally {
    await app.close();
  }
}

/** Declares `suite` around the document of one app, for what depends on neither database nor adapter. */
export function describeDocument(
  title: string,
  setup: Parameters<typeof documentOf>[0],
  suite: (document: ApiDocument) => void,
) {
  describe(title, () => {
    const document = Object.create(ApiDocument.prototype) as ApiDocument;
    beforeAll(async () => void Object.assign(document, await documentOf(setup)));
    suite(document);
  });
}
