// SYNTAX TEST "source.blackfin" "GNU's dialect, and instructions"
#include <defBF533.h>
// <-------- keyword.control.directive.blackfin
//       ^^^^^^^^^^^^ string.quoted.other.blackfin
#define NAME(x) #x; \
//      ^^^^ entity.name.function.preprocessor.blackfin
//              ^^ - comment.line.number-sign.blackfin
    NOP # x
//      ^^^ - comment.line.number-sign.blackfin
# if you like
// <---- keyword.control.directive.blackfin
# a remark about R0
// <------------------- comment.line.number-sign.blackfin
    NOP; # RTS
//  ^^^ keyword.other.mnemonic.blackfin
//       ^^^^^ comment.line.number-sign.blackfin
    .section .text.fast, "ax\n"
//  ^^^^^^^^ storage.type.directive.blackfin
//           ^^^^^^^^^^ entity.name.type.section.blackfin
//                          ^^ string.quoted.double.blackfin constant.character.escape.blackfin
    .macro twice value
//         ^^^^^ entity.name.function.macro.blackfin
    r0.l = \value; /* RTS */ .endm
//  ^^^^ variable.other.register.blackfin
//         ^^^^^^ variable.parameter.blackfin
//                 ^^^^^^^^^ comment.block.blackfin
//                           ^^^^^ storage.type.directive.blackfin
  .Lnext: 1: if !cc jump .Lnext (bp);
//^^^^^^ entity.name.function.label.blackfin
//        ^ entity.name.function.label.blackfin
//           ^^     ^^^^ keyword.control.blackfin
//               ^^ variable.other.register.blackfin
//                       ^^^^^^ - storage.type.directive.blackfin
//                               ^^ storage.modifier.option.blackfin
    JUMP.S 1b;
//  ^^^^^^ keyword.control.blackfin
//         ^^ entity.name.function.label.blackfin
    A1 += R0.H * R1.L (M, IS) || R2 = W[P0++] (X) || [I1] = R3;
//  ^^    ^^^^ variable.other.register.blackfin
//     ^^ keyword.operator.blackfin
//                     ^  ^^ storage.modifier.option.blackfin
//                            ^^ keyword.control.parallel.blackfin
//                                    ^ storage.modifier.width.blackfin
    [--SP] = (R7:4, P5:3);
//            ^^^^  ^^^^ variable.other.register.blackfin
    CC = AV0S; DBGA (A0.X, 0x1F);
//       ^^^^ variable.other.flag.blackfin
//             ^^^^ keyword.other.pseudo.blackfin
//                   ^^^^ variable.other.register.blackfin
//                         ^^^^ constant.numeric.blackfin
    CALL r0_save; R0 = x + w + link.size + table1;
//       ^^ - variable.other.register.blackfin
//                     ^ - storage.modifier.option.blackfin
//                         ^ - storage.modifier.width.blackfin
//                             ^^^^ - keyword.other.mnemonic.blackfin
//                                              ^ - constant.numeric.blackfin
    R0 = '#'; R1 = ';';
//       ^^^       ^^^ string.quoted.single.blackfin
