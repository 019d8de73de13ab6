import { Module } from '@nestjs/common';
import { UsageQueries } from '#libs/registry';
import { PostgresStore } from '#libs/storage';
import { API_PARTS, type ApiParts } from '../parts.js';
import { UsageRecording } from './usage-recording.js';
import { UsageController } from './usage.controller.js';

@Module({
  controllers: [UsageController],
  providers: [
    UsageRecording,
    {
      provide: UsageQueries,
      inject: [API_PARTS],
      useFactory: ({ database }: ApiParts) => new UsageQueries(new PostgresStore(database).reader),
    },
  ],
})
export class UsageModule {}
