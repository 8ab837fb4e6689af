import { type RequestInfo, RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { UserForm } from './user.form.js';

const isSelfOrAdmin = ({ user, request }: RequestInfo): boolean =>
  user !== undefined && (user.role === 'ADMIN' || String(user.id) === request.params.id);

@Entity('users')
@RestResource({ inputType: UserForm, update: { secured: isSelfOrAdmin }, delete: { secured: "hasRole('ADMIN')" } })
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ unique: true }) email!: string;
  @Column({ select: false }) passwordHash!: string;

  @Column({ type: 'simple-enum', enum: ['CUSTOMER', 'ADMIN'], default: 'CUSTOMER' })
  @RestField({ read: "hasRole('ADMIN')" })
  role!: 'CUSTOMER' | 'ADMIN';
}
