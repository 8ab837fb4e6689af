import { useQuery } from '@tanstack/react-query';
import { send } from '../api/http';
import { includeQuery } from '../api/list-query';
import { namedRelations } from '../model/rows';
import type { InputModel, Json, Place, ResourceModel } from '../model/types';

/** Links that have a paged list of their own stay out of the form, since there may be any number. */
export function editedInputs({ update, nested, name, fields }: ResourceModel): InputModel[] {
  const isListed = (input: InputModel) => nested.some((one) => one.name === `${name}/${input.name}` && one.routes.link);
  // A form that cannot show the stored children would drop them all by adding one.
  const isBlind = (input: InputModel) => !!input.children && !fields.some((field) => field.name === input.name);
  return update.filter((input) => !isListed(input) && !isBlind(input));
}

export function useRow({ resource, parameters }: Place) {
  const { routes, fields } = resource;
  const edited = editedInputs(resource).map(({ name }) => name);
  const needed = fields.filter(({ name, isIncludable }) => isIncludable && edited.includes(name));
  const query = includeQuery([...new Set([...namedRelations(fields), ...needed.map(({ name }) => name)])]);
  return useQuery({
    queryKey: [resource.name, 'row', parameters],
    gcTime: 0,
    async queryFn({ signal }) {
      const endpoint = routes.findOne ?? routes.findRelated;
      if (!endpoint) throw new Error('You may not open this row.');
      const response = await send(endpoint, { parameters, query, signal });
      // Express makes up an ETag for any answer, and only that of a version is fit for If-Match. A proxy that compresses marks it as weak.
      const etag = resource.isVersioned ? response.headers.get('ETag')?.replace(/^W\//, '') : undefined;
      return { row: (await response.json()) as Json, etag };
    },
  });
}
