// SYNTAX TEST "source.blackfin" "VisualDSP++'s dialect"
  .SECTION/DOUBLE32 program;
//^^^^^^^^ storage.type.directive.blackfin
//        ^^^^^^^^^ storage.modifier.blackfin
//                  ^^^^^^^ entity.name.type.section.blackfin
  .BYTE2/R16 taps[4] = 0.5r, -.25r, b#0101, h#FF;
//^^^^^^ storage.type.directive.blackfin
//      ^^^^ storage.modifier.blackfin
//                     ^^^^   ^^^^  ^^^^^^  ^^^^ constant.numeric.blackfin
  .byte s[] = 13,'text',0;
//               ^^^^^^ string.quoted.single.blackfin
  _main : P0.L = lo(TCNTL); L0 = LENGTH(taps);
//^^^^^ entity.name.function.label.blackfin
//               ^^              ^^^^^^ support.function.blackfin
//                  ^^^^^ variable.other.constant.blackfin
  LOOP each LC0 = P1; LOOP_BEGIN each;
//^^^^                ^^^^^^^^^^ keyword.control.blackfin
  _main.END:
//^^^^^^^^^ entity.name.function.label.blackfin
