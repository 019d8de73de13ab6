import { Module } from '@nestjs/common';
import { MirrorController } from './mirror.controller.js';

@Module({ controllers: [MirrorController] })
export class MirrorModule {}
