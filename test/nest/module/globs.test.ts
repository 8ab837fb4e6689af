import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RestResource, RestzillaModule } from 'restzilla';
import { Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it, onTestFinished, vi } from 'vitest';
import { boot, sqlite } from '../../support/boot.js';

function declareInvoice() {
  @Entity()
  @RestResource()
  class Invoice {
    @PrimaryGeneratedColumn() id!: number;
  }
  return Invoice;
}

/** TypeORM loads the file outside the test runner, which is why it gets its class through a global. */
async function globOf(load: () => object) {
  const folder = await mkdtemp(join(tmpdir(), 'restzilla-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  vi.stubGlobal('loadInvoice', load);
  await writeFile(join(folder, 'invoice.entity.cjs'), 'exports.Invoice = globalThis.loadInvoice();');
  return join(folder, '*.entity.cjs');
}

it('fails, and says to import it, when only a glob loads a resource', async () => {
  const entities = [await globOf(declareInvoice)];
  await expect(boot({ imports: [sqlite({ entities }), RestzillaModule.forRoot()] })).rejects.toMatchObject({
    name: 'RestzillaConfigurationError',
    problems: [expect.stringMatching(/^Invoice .*glob.*Import it/)],
  });
});

it('serves a resource that a glob finds and the app has imported', async () => {
  const Invoice = declareInvoice();
  const { http } = await boot({
    imports: [sqlite({ entities: [await globOf(() => Invoice)] }), RestzillaModule.forRoot()],
  });
  await http.post('/invoice').send({}).expect(201, { id: 1 });
});
