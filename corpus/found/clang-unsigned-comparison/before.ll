source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@zero = dso_local global i64 0, align 8, !dbg !0
@sink = dso_local global i64 0, align 8, !dbg !5
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !26 {
    #dbg_value(i32 %0, !31, !DIExpression(), !32)
  %2 = call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #2, !dbg !33, !srcloc !34
    #dbg_value(i32 %2, !31, !DIExpression(), !32)
  ret i32 %2, !dbg !35
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !36 {
  %1 = load volatile i64, ptr @zero, align 8, !dbg !45, !tbaa !46
  %2 = add i64 %1, -4, !dbg !48
    #dbg_value(i64 %2, !40, !DIExpression(), !49)
  %3 = icmp ugt i64 %2, 1, !dbg !50
    #dbg_value(i1 %3, !41, !DIExpression(DW_OP_LLVM_convert, 1, DW_ATE_unsigned, DW_OP_LLVM_convert, 32, DW_ATE_unsigned, DW_OP_stack_value), !49)
  %4 = call i32 @probe(i32 noundef 1), !dbg !51
  %5 = sext i32 %4 to i64, !dbg !51
  %6 = load volatile i64, ptr @sink, align 8, !dbg !52, !tbaa !46
  %7 = xor i64 %6, %5, !dbg !53
  store volatile i64 %7, ptr @sink, align 8, !dbg !54, !tbaa !46
  %8 = load volatile i64, ptr @sink, align 8, !dbg !55, !tbaa !46
  %9 = xor i64 %8, %2, !dbg !56
  store volatile i64 %9, ptr @sink, align 8, !dbg !57, !tbaa !46
  ret void, !dbg !58
}

; Function Attrs: nounwind uwtable
define dso_local i32 @main() local_unnamed_addr #1 !dbg !59 {
  call void @entry(), !dbg !62
  ret i32 0, !dbg !63
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!14, !15, !16, !17, !18, !19}
!llvm.ident = !{!20}
!llvm.errno.tbaa = !{!21}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "zero", scope: !2, file: !7, line: 2, type: !8, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, globals: !4, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "5b9df5599a1f7174fd56a1bf5edd0c54")
!4 = !{!5, !0}
!5 = !DIGlobalVariableExpression(var: !6, expr: !DIExpression())
!6 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !7, line: 2, type: !8, isLocal: false, isDefinition: true)
!7 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "5b9df5599a1f7174fd56a1bf5edd0c54")
!8 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !9)
!9 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !10, line: 27, baseType: !11)
!10 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-uintn.h", directory: "", checksumkind: CSK_MD5, checksum: "3d2fbc5d847dd222c2fbd70457568436")
!11 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !12, line: 45, baseType: !13)
!12 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!13 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!14 = !{i32 7, !"Dwarf Version", i32 5}
!15 = !{i32 2, !"Debug Info Version", i32 3}
!16 = !{i32 8, !"PIC Level", i32 2}
!17 = !{i32 7, !"PIE Level", i32 2}
!18 = !{i32 7, !"uwtable", i32 2}
!19 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!20 = !{!"clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)"}
!21 = !{!22, !23, i64 0}
!22 = !{!"__libc_errno", !23, i64 0}
!23 = !{!"int", !24, i64 0}
!24 = !{!"omnipotent char", !25, i64 0}
!25 = !{!"Simple C/C++ TBAA"}
!26 = distinct !DISubprogram(name: "probe", scope: !7, file: !7, line: 3, type: !27, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !30, keyInstructions: true)
!27 = !DISubroutineType(types: !28)
!28 = !{!29, !29}
!29 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!30 = !{!31}
!31 = !DILocalVariable(name: "n", arg: 1, scope: !26, file: !7, line: 3, type: !29)
!32 = !DILocation(line: 0, scope: !26)
!33 = !DILocation(line: 3, column: 58, scope: !26, atomGroup: 1, atomRank: 1)
!34 = !{i64 126}
!35 = !DILocation(line: 3, column: 103, scope: !26, atomGroup: 3, atomRank: 1)
!36 = distinct !DISubprogram(name: "entry", scope: !7, file: !7, line: 4, type: !37, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !39, keyInstructions: true)
!37 = !DISubroutineType(types: !38)
!38 = !{null}
!39 = !{!40, !41}
!40 = !DILocalVariable(name: "c1", scope: !36, file: !7, line: 5, type: !9)
!41 = !DILocalVariable(name: "d1", scope: !36, file: !7, line: 6, type: !42)
!42 = !DIDerivedType(tag: DW_TAG_typedef, name: "int32_t", file: !43, line: 26, baseType: !44)
!43 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!44 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int32_t", file: !12, line: 41, baseType: !29)
!45 = !DILocation(line: 5, column: 19, scope: !36)
!46 = !{!47, !47, i64 0}
!47 = !{!"long", !24, i64 0}
!48 = !DILocation(line: 5, column: 24, scope: !36, atomGroup: 1, atomRank: 2)
!49 = !DILocation(line: 0, scope: !36)
!50 = !DILocation(line: 6, column: 21, scope: !36, atomGroup: 2, atomRank: 3)
!51 = !DILocation(line: 7, column: 13, scope: !36)
!52 = !DILocation(line: 7, column: 10, scope: !36)
!53 = !DILocation(line: 7, column: 10, scope: !36, atomGroup: 3, atomRank: 2)
!54 = !DILocation(line: 7, column: 10, scope: !36, atomGroup: 3, atomRank: 1)
!55 = !DILocation(line: 8, column: 10, scope: !36)
!56 = !DILocation(line: 8, column: 10, scope: !36, atomGroup: 4, atomRank: 2)
!57 = !DILocation(line: 8, column: 10, scope: !36, atomGroup: 4, atomRank: 1)
!58 = !DILocation(line: 9, column: 1, scope: !36, atomGroup: 5, atomRank: 1)
!59 = distinct !DISubprogram(name: "main", scope: !7, file: !7, line: 10, type: !60, scopeLine: 10, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!60 = !DISubroutineType(types: !61)
!61 = !{!29}
!62 = !DILocation(line: 10, column: 18, scope: !59)
!63 = !DILocation(line: 10, column: 27, scope: !59, atomGroup: 1, atomRank: 1)
