import { bit, bits, half, status, sticky, word } from '../builders';
import type { Constants, PeripheralBlock } from '../part';
import { place } from './place';

const TIME = {
  RTC_SEC: bits(5, 0, 'Seconds'),
  RTC_MIN: bits(11, 6, 'Minutes'),
  RTC_HR: bits(16, 12, 'Hours'),
  RTC_DAY: bits(31, 17, 'Days'),
};

export const RTC = {
  STAT: word(0x00, 'The time', TIME),
  ICTL: half(0x04, 'RTC events that interrupt', {
    SWIE: bit(0, 'Stopwatch'),
    AIE: bit(1, 'Alarm'),
    SIE: bit(2, 'Each second'),
    MIE: bit(3, 'Each minute'),
    HIE: bit(4, 'Each hour'),
    DIE: bit(5, 'Each day'),
    DAIE: bit(6, 'Alarm with its day'),
    WCIE: bit(15, 'Writes complete'),
  }),
  ISTAT: half(0x08, 'RTC events that happened', {
    SWEF: sticky(0, 'The stopwatch reached 0'),
    AEF: sticky(1, 'The alarm time came'),
    SEF: sticky(2, 'A second passed'),
    MEF: sticky(3, 'A minute began'),
    HEF: sticky(4, 'An hour began'),
    DEF: sticky(5, 'A day began'),
    DAEF: sticky(6, 'The alarm day and time came'),
    WPS: status(14, 'A write waits for the next tick'),
    WCOM: sticky(15, 'The writes took effect'),
  }),
  SWCNT: half(0x0c, 'Stopwatch: seconds left'),
  ALARM: word(0x10, 'The alarm time', TIME),
  PREN: half(0x14, 'RTC prescaler', { PREN: bit(0, 'Tick rate', { 0: '32768 Hz', 1: '1 Hz' }) }),
};

const constants = (): Constants => ({
  RTC_FAST: 'RTC_PREN',
  ENABLE_PRESCALE: 'PREN',
  RTSEC: 'RTC_SEC',
  RTMIN: 'RTC_MIN',
  RTHR: 'RTC_HR',
  RTDAY: 'RTC_DAY',
  STOPWATCH: 'SWIE',
  ALARM: 'AIE',
  SECOND: 'SIE',
  MINUTE: 'MIE',
  HOUR: 'HIE',
  DAY: 'DIE',
  DAY_ALARM: 'DAIE',
  WRITE_PENDING: 'WPS',
  WRITE_COMPLETE: 'WCIE',
  'SET_ALARM(d,h,m,s)': '((((d) & 0x7FFF) << 17) | (((h) & 31) << 12) | (((m) & 63) << 6) | ((s) & 63))',
});

export const rtc = (offset: number, event: number): PeripheralBlock =>
  place('rtc', 'Real-time clock', RTC, { name: 'RTC', offset, interrupts: { event } }, constants);
