import { useQuery } from '@tanstack/react-query';
import { rowIn } from '../api/answers';
import { send } from '../api/http';
import { includeQuery } from '../api/list-query';
import { namedRelations } from '../model/rows';
import type { InputModel, Place, ResourceModel } from '../model/types';

/** Links that have a paged list of their own stay out of the form, since there may be any number. */
export function editedInputs({ update, nested, name, fields }: ResourceModel): InputModel[] {
  const isListed = (input: InputModel) => nested.some((one) => one.name === `${name}/${input.name}` && one.routes.link);
  // A form that cannot name the stored children would drop them all by changing one.
  const isBlind = (input: InputModel) => {
    if (!input.children) return false;
    const field = fields.find((one) => one.name === (input.shownAs ?? input.name));
    const hasKey = field?.fields?.some((one) => input.target!.keys.includes(one.name));
    return !field || (!!input.isMany && hasKey === false);
  };
  return update.filter((input) => !isListed(input) && !isBlind(input));
}

export function useRow({ resource, parameters }: Place) {
  const { routes, fields } = resource;
  const edited = editedInputs(resource).flatMap(({ name, shownAs, isLocked }) => (isLocked ? [] : (shownAs ?? name)));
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
      const row = rowIn(resource, await response.json());
      if (!row) throw new Error('The answer has none of the fields of this resource.');
      return { row, etag };
    },
  });
}
