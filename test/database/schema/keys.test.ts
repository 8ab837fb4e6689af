import { RestResource } from 'restzilla';
import {
  Column,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
  RelationId,
  VersionColumn,
} from 'typeorm';
import { expect, it } from 'vitest';
import { describeShapes } from './shapes.js';

@Entity()
@RestResource({ bulk: true })
class User {
  @PrimaryGeneratedColumn() id!: number;
  @OneToOne(() => Profile, (profile) => profile.user, { cascade: true }) profile!: Relation<Profile>;
  @OneToMany(() => Member, (member) => member.user, { cascade: true }) members!: Member[];
  @ManyToMany(() => Club, (club) => club.users)
  @JoinTable({ name: 'member', joinColumn: { name: 'userId' }, inverseJoinColumn: { name: 'clubId' } })
  clubs!: Club[];
  @ManyToMany(() => User, (user) => user.followers, { cascade: true }) @JoinTable() follows!: User[];
  @ManyToMany(() => User, (user) => user.follows) followers!: User[];
  @RelationId((user: User) => user.followers) followerIds!: number[];
}

@Entity()
@RestResource()
class Profile {
  @PrimaryColumn() userId!: number;
  @OneToOne(() => User, (user) => user.profile, { onDelete: 'CASCADE' }) @JoinColumn() user!: Relation<User>;
  @Column() bio!: string;
}

@Entity()
@RestResource()
class Club {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToMany(() => User, (user) => user.clubs) users!: User[];
}

/** The junction table of `User.clubs`. */
@Entity('member', { synchronize: false })
@RestResource()
class Member {
  @PrimaryColumn() userId!: number;
  @PrimaryColumn() clubId!: number;
  @ManyToOne(() => User, (user) => user.members) user!: Relation<User>;
  @ManyToOne(() => Club) club!: Relation<Club>;
}

@Entity()
@RestResource()
class Husband {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @OneToOne(() => Wife, (wife) => wife.husband, { cascade: true, onDelete: 'SET NULL' })
  @JoinColumn()
  wife!: Relation<Wife>;
}

@Entity()
@RestResource()
class Wife {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @OneToOne(() => Husband, (husband) => husband.wife, { onDelete: 'SET NULL' })
  @JoinColumn()
  husband!: Relation<Husband>;
}

@Entity()
@RestResource()
class Shop {
  @PrimaryColumn() tenant!: number;
  @PrimaryColumn() code!: string;
  @OneToMany(() => Sale, (sale) => sale.shop, { cascade: true }) sales!: Sale[];
}

/** Two foreign keys share a column. */
@Entity()
@RestResource()
class Sale {
  @PrimaryGeneratedColumn() id!: number;
  @Column() tenant!: number;
  @ManyToOne(() => Shop, (shop) => shop.sales)
  @JoinColumn([
    { name: 'tenant', referencedColumnName: 'tenant' },
    { name: 'shopCode', referencedColumnName: 'code' },
  ])
  shop!: Relation<Shop>;
  @ManyToOne(() => Shop)
  @JoinColumn([
    { name: 'tenant', referencedColumnName: 'tenant' },
    { name: 'pickupCode', referencedColumnName: 'code' },
  ])
  pickup!: Relation<Shop>;
}

/** One property is both the column and the relation. */
@Entity()
@RestResource()
class Flag {
  @PrimaryColumn({ type: 'int', name: 'club_id' })
  @OneToOne(() => Club)
  @JoinColumn({ name: 'club_id' })
  club!: Relation<Club>;
  @Column({ type: 'int', name: 'maker_id', nullable: true })
  @ManyToOne(() => User)
  @JoinColumn({ name: 'maker_id' })
  maker!: Relation<User>;
  @Column() colour!: string;
}

@Entity()
@RestResource()
class Stall {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Shop, { nullable: false }) shop!: Relation<Shop>;
  @ManyToMany(() => Shop) @JoinTable() suppliers!: Promise<Shop[]>;
  @RelationId((stall: Stall) => stall.shop) shopKey!: object;
}

@Entity()
@RestResource()
class Pole {
  @PrimaryGeneratedColumn() id!: number;
  @VersionColumn({ select: false }) version!: number;
  @ManyToMany(() => Flag) @JoinTable() flags!: Flag[];
}

const entities = [User, Profile, Club, Member, Husband, Wife, Shop, Sale, Flag, Stall, Pole];

describeShapes('keys and relations', { entities }, ({ send, echo, postExample }) => {
  const make = async (path: string) => (await postExample(path)).id as number;

  it('share a key with a foreign key', async () => {
    const { id, profile } = await send('POST /user?include=profile', { profile: { bio: 'a' } });
    expect(profile).toMatchObject({ userId: id, bio: 'a' });
    await echo(`/user/${id}?include=profile`);
    await echo(`/profile/${id}?include=user`);
    expect((await send(`PATCH /user/${id}?include=profile`, { profile: { bio: 'b' } })).profile.bio).toBe('b');
    expect((await send(`PATCH /user/${id}?include=profile`, { profile: null })).profile).toBeNull();
    expect(await send('POST /profile', { user: id, bio: 'c' })).toMatchObject({ userId: id });
    await send(`DELETE /user/${id}`);
  });

  it('go through a junction table that is an entity too', async () => {
    const [a, b, c] = [await make('/club'), await make('/club'), await make('/club')];
    const { id } = await send('POST /user', { clubs: [a] });
    await send('POST /member', { user: id, club: b });
    const url = `/user/${id}?include=clubs,members`;
    expect(await echo(url)).toMatchObject({ clubs: [{ id: a }, { id: b }], members: [{ clubId: a }, { clubId: b }] });
    const { clubs } = await send(`PATCH ${url}`, { members: [{ clubId: b }, { club: { id: c } }] });
    expect(clubs).toEqual([{ id: b }, { id: c }]);
    expect((await send(`PATCH ${url}`, { members: [{ club: b }] })).clubs).toEqual([{ id: b }]);
    await echo(`/member/${id}/${b}?include=user,club`);
    await send(`DELETE /user/${id}`);
    expect(await send(`GET /member?userId=${id}`)).toEqual([]);
  });

  it('lead from many rows to many of the same table', async () => {
    const [a, b] = [await make('/user'), await make('/user')];
    const url = `/user/${a}?include=follows,followers`;
    const both = await send(`PATCH ${url}`, { follows: [a, b], followers: [a, b] });
    expect(both).toMatchObject({ follows: [{ id: a }, { id: b }], followerIds: [a, b] });
    await echo(url);
    await send(`DELETE /user/${a}`);
    expect(await send(`GET /user/${b}?include=follows`)).toMatchObject({ follows: [], followerIds: [] });
  });

  it('have a foreign key in each direction', async () => {
    const { id, wife } = await send('POST /husband', { name: 'a', wife: { name: 'b' } });
    expect((await send(`PATCH /wife/${wife.id}`, { husband: id })).husband).toEqual({ id });
    await echo(`/husband/${id}?include=wife`);
    await echo(`/wife/${wife.id}?include=husband`);
    await send(`PATCH /husband/${id}`, { wife: { name: 'c' } });
    expect(await send(`GET /wife/${wife.id}`)).toMatchObject({ name: 'c', husband: { id } });
    await send(`DELETE /husband/${id}`);
    expect((await send(`GET /wife/${wife.id}`)).husband).toBeNull();
  });

  it('share a column between foreign keys', async () => {
    const pickup = await send('POST /shop', { tenant: 7, code: 'a' });
    const { sales } = await send('POST /shop?include=sales', { tenant: 7, code: 'b', sales: [{ pickup }, {}] });
    expect(sales).toMatchObject([
      { tenant: 7, pickup },
      { tenant: 7, pickup: null },
    ]);
    for (const { id } of sales) await echo(`/sale/${id}`);
    const unlinked = { tenant: 7, shop: { code: 'b' }, pickup: null };
    expect(await send(`PATCH /sale/${sales[0].id}`, { pickup: null })).toMatchObject(unlinked);
    expect(await postExample('/sale')).toMatchObject({ shop: null, pickup: null });
  });

  it('are one property with their column', async () => {
    const [club, maker] = [await make('/club'), await make('/user')];
    const flag = { club: { id: club }, maker: { id: maker }, colour: 'red' };
    expect(await send('POST /flag', flag)).toEqual(flag);
    await echo(`/flag/${club}`);
    await echo(`/flag/${club}?include=club,maker`);
    expect(await send(`PATCH /flag/${club}`, { maker: null })).toEqual({ ...flag, maker: null });
    await send(`DELETE /flag/${club}`);
  });

  it('name a row whose key is a relation, and raise a version that is hidden', async () => {
    const flag = await send('POST /flag', { club: await make('/club'), colour: 'red' });
    const url = `/pole/${await make('/pole')}?include=flags`;
    expect((await send(`PATCH ${url}`, { flags: [flag] })).flags).toEqual([flag]);
    await echo(url);
  });

  it('give an example that names a row by all parts of its key', async () => {
    const shop = await postExample('/shop');
    const { id, shopKey } = await postExample('/stall', { suppliers: [shop] });
    expect(shopKey).toEqual(shop);
    expect((await echo(`/stall/${id}?include=suppliers`)).suppliers).toEqual([shop]);
    await send(`DELETE /stall/${id}`);
  });
});
