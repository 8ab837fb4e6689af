import { expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { reseed } from '../../support/exchange.js';
import { entities, MARK, PROTOCOLS, sampled, urlsOf, world } from './guarded.js';

for (const protocol of PROTOCOLS) {
  describeApp(`secrets under ${protocol}`, { entities, options: { protocol } }, (app) => {
    const [join, isNestjsx] = [protocol === 'json-server' ? '_embed' : 'join', protocol === 'nestjsx-crud'];
    const requests = [
      ...sampled(urlsOf(protocol, 200), 300).map((url) => ['get', url] as const),
      ...[3, 5, 6].flatMap((id) =>
        (['put', 'delete'] as const).map((method) => [method, `/member/${id}?${join}=team.members`] as const),
      ),
      ...(isNestjsx ? [['patch', '/member/6/recover'] as const] : []),
    ];

    async function answersIn(which: 0 | 1, user: object, sent = requests) {
      await reseed(app, world(which));
      const answers = [];
      for (const [method, url] of sent) {
        const request = app.http[method](url).set(as(user));
        const { status, text, headers } = await (method === 'put' ? request.send({ age: 9 }) : request);
        answers.push({ method, url, status, text, total: headers['x-total-count'] });
      }
      return answers;
    }

    it('shows none, and answers the same when they change', async () => {
      const [first, second] = [await answersIn(0, { id: 1 }), await answersIn(1, { id: 1 })];
      // A refusal may repeat what the request has said.
      expect(first.filter(({ url, status, text }) => MARK.test(text) && !(status === 400 && MARK.test(url)))).toEqual(
        [],
      );
      for (const [index, answer] of first.entries()) expect(second[index]).toEqual(answer);
      expect(first.filter(({ status }) => status === 200).length).toBeGreaterThan(requests.length / 3);
    });

    it('would notice, since a caller with more rights gets other answers', async () => {
      const [admin, few] = [{ id: 1, roles: ['ADMIN'] }, requests.slice(0, 30)];
      const first = await answersIn(0, admin, few);
      expect(first.some(({ status, text }) => status === 200 && MARK.test(text))).toBe(true);
      expect(await answersIn(1, admin, few)).not.toEqual(first);
    });

    it('refuses a hidden field as it does an unknown one', async () => {
      const queries = isNestjsx
        ? ['filter=@||$cont||a', 'or=team.@||$isnull', 's={"@":1}', 'sort=@,ASC', 'fields=@', 'join=team||@']
        : ['@=a', '@_like=a', 'team.@_ne=a', '_sort=@', '_embed=@'];
      for (const query of queries) {
        const answers = new Set<string>();
        for (const name of ['remark', 'password', 'salary', 'unheard']) {
          const { text } = await app.http
            .get(`/member?${query.replace('@', name)}`)
            .set(as({ id: 1 }))
            .expect(400);
          answers.add(text.replaceAll(name, '@'));
        }
        expect([...answers]).toHaveLength(1);
      }
    });
  });
}
