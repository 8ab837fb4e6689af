import { useNotify, useRefresh } from 'react-admin';
import { rowIn } from '../api/answers';
import { jsonOf, send } from '../api/http';
import { RowForm } from '../form/row-form';
import type { InputModel, Json, Place, ResourceModel } from '../model/types';

/** The class of a new row comes first, since it decides which other inputs there are. */
function inputsOf({ create, discriminator }: ResourceModel): readonly InputModel[] {
  if (!discriminator || discriminator.values.length < 2) return create;
  const { name, values } = discriminator;
  const choice = {
    name,
    type: 'enum',
    schema: { enum: values },
    isRequired: true,
    isNullable: false,
    isWriteOnly: false,
  };
  return [choice, ...create.filter((input) => input.name !== name)];
}

export function CreateForm({
  place: { resource, parameters },
  onDone,
}: {
  place: Place;
  onDone: (row?: Json) => void;
}) {
  const [notify, refresh] = [useNotify(), useRefresh()];
  const { discriminator } = resource;
  async function create(body: Json) {
    const answer = await jsonOf(await send(resource.routes.create!, { parameters, body }));
    notify('Created');
    refresh();
    onDone(rowIn(resource, answer));
  }
  return (
    <RowForm
      inputs={inputsOf(resource)}
      mode="create"
      discriminator={discriminator && discriminator.values.length > 1 ? discriminator.name : undefined}
      submitLabel="Save"
      onSubmit={create}
    />
  );
}
