import { Controller, Delete, Get, Param } from '@nestjs/common';
import { ApiOkResponse, ApiTags } from '@nestjs/swagger';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { describeDocument } from './describe-document.js';

@Entity()
@RestResource()
class Song {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

@Controller('song')
class LyricsController {
  @Get('latest') latest() {}
  @Get(':slug') @ApiOkResponse({ type: String }) lyrics(@Param('slug') _slug: string) {}
}

class SongCard {
  title!: string;
}

@Controller('admin/song')
@ApiTags('Admin')
@RestResource({ entityType: Song, resultType: SongCard, secured: "hasRole('ADMIN')" })
class AdminController {
  @Delete(':id') archive(@Param('id') _id: string) {}
}

describeDocument(
  'hand-written routes',
  { entities: [Song], controllers: [LyricsController, AdminController] },
  (document) => {
    const ids = () => document.operations.map(({ operationId }) => operationId);

    it('are shown instead of the generated ones, whatever they call the parameter', () => {
      expect(document.routes.filter((route) => route.startsWith('GET /song/{'))).toHaveLength(1);
      expect(ids()).toContain('LyricsController_lyrics');
      expect(ids()).not.toContain('Song_findOne');
    });

    it('get none of the parameters and schemas of the routes that they replace', () => {
      const lyrics = document.serving('GET', '/song/1')!;
      expect(lyrics.parameters.map((parameter) => parameter.in)).toEqual(['path']);
      expect(document.answer(`GET ${lyrics.path}`)).toEqual({ type: 'string' });
    });

    it('leave the other routes in place', () => {
      const generated = ['findAll', 'create', 'replace', 'patch', 'delete'].map((name) => `Song_${name}`);
      expect(ids()).toEqual(expect.arrayContaining([...generated, 'LyricsController_latest']));
      expect(document.danglingReferences()).toEqual([]);
    });

    it("on a resource's controller share its path and tags with the generated ones", () => {
      expect(document.operation('DELETE /admin/song/{id}')).toMatchObject({ operationId: 'AdminController_archive' });
      expect(document.operation('GET /admin/song/{id}')).toMatchObject({ tags: ['Admin'] });
      expect(document.fieldNames(document.answer('GET /admin/song/{id}'))).toEqual(['title']);
      expect(new Set(ids()).size).toBe(ids().length);
    });

    it('document the rule that they keep, beside their own answer', () => {
      const { description, responses } = document.operation('DELETE /admin/song/{id}');
      expect(description).toBe("Requires: hasRole('ADMIN').");
      expect(Object.keys(responses)).toEqual(['200', '401', '403', 'default']);
    });
  },
);
