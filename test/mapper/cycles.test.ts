import { defineMapping, Mapper, Mapping, type MappingDefinition } from 'restzilla/mapper';
import { expect, it } from 'vitest';
import { make, refusalOf } from './fixtures.js';

class Link {
  id!: number;
  next?: Link;
}
class LinkDto {
  id!: number;
  @Mapping({ type: () => LinkDto }) next?: LinkDto;
}

const mapper = new Mapper();

function ring(): Link {
  const first = make(Link, { id: 1 });
  first.next = make(Link, { id: 2, next: first });
  return first;
}

it('maps each object of a cycle once', async () => {
  for (const dto of [mapper.map(ring(), LinkDto), await mapper.mapAsync(ring(), LinkDto)]) {
    expect([dto.id, dto.next!.id]).toEqual([1, 2]);
    expect(dto.next!.next).toBe(dto);
  }
});

it('remembers nothing from one call to the next', () => {
  const source = ring();
  expect(mapper.map(source, LinkDto)).not.toBe(mapper.map(source, LinkDto));
});

it('ends when a cycle is mapped into a cycle', () => {
  const dto = mapper.map(ring(), LinkDto);
  const source = ring();
  source.next!.id = 9;
  expect(mapper.mapInto(source, dto).next!.id).toBe(9);
  expect(dto.next!.next).toBe(dto);
});

it('follows a cycle through two classes and a list', () => {
  class TeamDto {
    @Mapping({ type: () => [MemberDto] }) members!: MemberDto[];
  }
  class MemberDto {
    @Mapping() team!: TeamDto;
  }
  const team = { members: [] as object[] };
  team.members.push({ team });
  const dto = mapper.map(team, TeamDto);
  expect(dto.members[0]!.team).toBe(dto);
});

it('follows a cycle that only a subtype has', () => {
  class Pet {
    name!: string;
  }
  class Dog extends Pet {
    owner!: Owner;
  }
  class Owner {
    pet!: Pet;
  }
  const dog: MappingDefinition<Dog, Dog> = defineMapping(Dog, Dog, { fields: { owner: { type: () => owner } } });
  const owner = defineMapping(Owner, Owner, {
    fields: { pet: { type: defineMapping(Pet, Pet, { subtypes: [dog] }) } },
  });
  const source = new Owner();
  source.pet = make(Dog, { owner: source });
  const copy = mapper.map(source, owner);
  expect((copy.pet as Dog).owner).toBe(copy);
});

it('turns round a mapping that contains itself', () => {
  const copy: MappingDefinition<Link, Link> = defineMapping(Link, Link, { fields: { next: { type: () => copy } } });
  const link = mapper.map(ring(), copy.inverse());
  expect(link.next!.next).toBe(link);
});

it('refuses a cycle through a factory', () => {
  const built = defineMapping(Link, LinkDto, { factory: (values) => make(LinkDto, values) });
  const building = new Mapper({ mappings: [built] });
  expect(building.map(make(Link, { next: new Link() }), LinkDto).next).toStrictEqual(new LinkDto());
  expect(refusalOf(() => building.map(ring(), LinkDto))).toBe('next.next closes a cycle, which a factory cannot build');
});
