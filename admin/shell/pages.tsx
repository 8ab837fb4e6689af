// The three pages of a resource.
import { Alert, Card, Stack, TextField, Typography } from '@mui/material';
import type { ReactNode } from 'react';
import { Link, useNavigate, useParams, useResourceContext, useStore } from 'react-admin';
import { RowList } from '../list/row-list';
import { useSession } from '../model/context';
import { addressOf, labelOf, parametersOf } from '../model/rows';
import type { Json, Parameters, Place, ResourceModel } from '../model/types';
import { CreateForm } from '../row/create-form';
import { NestedList } from '../row/nested-list';
import { RowView } from '../row/row-view';

/** Asks for the parameters of the resource's path, where it has any. */
function Page({ step, children }: { step?: string; children: (place: Place) => ReactNode }) {
  const name = useResourceContext();
  const resource = useSession().model.resources.find((one) => one.name === name);
  const [parameters, setParameters] = useStore<Parameters>(`${name}.parameters`, NONE);
  if (!resource) return null;
  const label = labelOf(resource.label);
  const isPlaced = resource.parameters.every((one) => parameters[one]);
  return (
    <Stack key={name} spacing={2} sx={{ mt: 2 }}>
      <Typography variant="h5" component="h1">
        {step ? <Link to={`/${name}`}>{label}</Link> : label}
        {step && ` / ${step}`}
      </Typography>
      {resource.parameters.map((one) => (
        <TextField
          key={one}
          label={labelOf(one)}
          helperText="A part of this resource's path"
          value={parameters[one] ?? ''}
          onChange={(event) => setParameters({ ...parameters, [one]: event.target.value })}
          sx={{ maxWidth: 260 }}
        />
      ))}
      {isPlaced && children({ resource, parameters })}
    </Stack>
  );
}

const NONE = {};

function useOpen() {
  const navigate = useNavigate();
  return (resource: ResourceModel, row?: Json) => {
    const id = row && resource.routes.findOne && addressOf(resource, row);
    navigate(id ? `/${resource.name}/${id}` : `/${resource.name}`);
  };
}

function NewRow({ place }: { place: Place }) {
  const open = useOpen();
  if (!place.resource.routes.create) return <Alert severity="info">There is nothing here that you may do.</Alert>;
  return (
    <Card sx={{ p: 2 }}>
      <CreateForm place={place} onDone={(row) => open(place.resource, row)} />
    </Card>
  );
}

export function ListPage() {
  const [open, navigate] = [useOpen(), useNavigate()];
  const list = (place: Place) => (
    <RowList
      place={place}
      onOpen={(row) => open(place.resource, row)}
      onCreate={() => navigate(`/${place.resource.name}/create`)}
    />
  );
  return <Page>{(place) => (place.resource.routes.findAll ? list(place) : <NewRow place={place} />)}</Page>;
}

export function CreatePage() {
  return <Page step="New">{(place) => <NewRow place={place} />}</Page>;
}

export function RowPage() {
  const { id = '' } = useParams<{ id: string }>();
  const open = useOpen();
  const view = ({ resource, parameters: own }: Place) => {
    const parameters = { ...own, ...parametersOf(resource, id) };
    return (
      <RowView
        key={id}
        place={{ resource, parameters }}
        onGone={() => open(resource)}
        onMoved={(row) => open(resource, row)}
      >
        {resource.nested.map((child) => (
          <NestedList key={child.name} place={{ resource: child, parameters }} />
        ))}
      </RowView>
    );
  };
  return <Page step="Details">{view}</Page>;
}
