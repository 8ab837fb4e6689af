import { Exclude, Expose, Transform } from 'class-transformer';
import { createHash } from 'node:crypto';
import { AfterLoad, BeforeInsert, BeforeUpdate, Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';

/** Unsalted, so that the rows of two requests can be compared. */
export const hash = (password: string) => createHash('sha256').update(password).digest('hex');

@Entity()
export class Role {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() clearance!: number;
}

@Entity()
export class User {
  @PrimaryGeneratedColumn() id!: number;

  @Column({ unique: true })
  @Expose({ groups: ['member', 'admin'] })
  email!: string;

  @Column()
  @Exclude({ toPlainOnly: true })
  password!: string;

  @Exclude()
  storedPassword?: string;

  @Column() firstName!: string;
  @Column({ type: String, nullable: true }) lastName!: string | null;

  @Column({ type: String, nullable: true })
  @Expose({ name: 'screen_name' })
  screenName!: string | null;

  @Column({ type: String, nullable: true })
  @Transform(({ value }) => value && `***${value.slice(-2)}`, { toPlainOnly: true })
  phone!: string | null;

  @Column({ type: 'timestamptz', nullable: true })
  @Expose({ groups: ['admin'] })
  trialEndsAt!: Date | null;

  @Column({ default: 0 })
  @Expose({ groups: ['audit'] })
  failedLogins!: number;

  @Column({ default: true }) active!: boolean;
  @Column({ type: 'jsonb', nullable: true }) address!: { city: string; country: string } | null;
  @Column({ type: 'jsonb', default: [] }) links!: { label: string; url: string }[];

  @ManyToOne(() => Role, { eager: true })
  @Transform(({ value }) => value?.name ?? null, { toPlainOnly: true })
  role!: Role | null;

  @Expose()
  get fullName(): string {
    return [this.firstName, this.lastName].filter(Boolean).join(' ');
  }

  @AfterLoad()
  rememberPassword(): void {
    this.storedPassword = this.password;
  }

  @BeforeInsert()
  @BeforeUpdate()
  hashPassword(): void {
    if (this.password !== this.storedPassword) this.password = hash(this.password);
  }
}
