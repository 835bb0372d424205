source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@sink = dso_local global i64 0, align 8, !dbg !0
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !28 {
    #dbg_value(i32 %0, !33, !DIExpression(), !34)
  %2 = tail call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #2, !dbg !35, !srcloc !36
    #dbg_value(i32 %2, !33, !DIExpression(), !34)
  ret i32 %2, !dbg !37
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !38 {
    #dbg_value(i32 1, !42, !DIExpression(), !48)
    #dbg_value(i32 1, !46, !DIExpression(), !49)
  br label %1, !dbg !50

1:                                                ; preds = %1, %0
    #dbg_value(i32 poison, !46, !DIExpression(), !49)
    #dbg_value(i32 1, !42, !DIExpression(), !48)
    #dbg_value(i32 1, !42, !DIExpression(DW_OP_plus_uconst, 1, DW_OP_stack_value), !48)
    #dbg_value(i32 poison, !46, !DIExpression(DW_OP_plus_uconst, 1, DW_OP_stack_value), !49)
  br i1 false, label %1, label %2, !dbg !51, !llvm.loop !52

2:                                                ; preds = %1
  %3 = tail call i32 @probe(i32 noundef 1), !dbg !56
  %4 = sext i32 %3 to i64, !dbg !56
  %5 = load volatile i64, ptr @sink, align 8, !dbg !57, !tbaa !58
  %6 = xor i64 %5, %4, !dbg !60
  store volatile i64 %6, ptr @sink, align 8, !dbg !61, !tbaa !58
  ret void, !dbg !62
}

; Function Attrs: nounwind uwtable
define dso_local i32 @main() local_unnamed_addr #1 !dbg !63 {
  call void @entry(), !dbg !66
  ret i32 0, !dbg !67
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!16, !17, !18, !19, !20, !21}
!llvm.ident = !{!22}
!llvm.errno.tbaa = !{!23}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !11, line: 2, type: !12, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !4, globals: !10, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "19296b7c1692d660b4a80e7ad11c9875")
!4 = !{!5}
!5 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint32_t", file: !6, line: 26, baseType: !7)
!6 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-uintn.h", directory: "", checksumkind: CSK_MD5, checksum: "3d2fbc5d847dd222c2fbd70457568436")
!7 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint32_t", file: !8, line: 42, baseType: !9)
!8 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!9 = !DIBasicType(name: "unsigned int", size: 32, encoding: DW_ATE_unsigned)
!10 = !{!0}
!11 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "19296b7c1692d660b4a80e7ad11c9875")
!12 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !13)
!13 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !6, line: 27, baseType: !14)
!14 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !8, line: 45, baseType: !15)
!15 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!16 = !{i32 7, !"Dwarf Version", i32 5}
!17 = !{i32 2, !"Debug Info Version", i32 3}
!18 = !{i32 8, !"PIC Level", i32 2}
!19 = !{i32 7, !"PIE Level", i32 2}
!20 = !{i32 7, !"uwtable", i32 2}
!21 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!22 = !{!"clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)"}
!23 = !{!24, !25, i64 0}
!24 = !{!"__libc_errno", !25, i64 0}
!25 = !{!"int", !26, i64 0}
!26 = !{!"omnipotent char", !27, i64 0}
!27 = !{!"Simple C/C++ TBAA"}
!28 = distinct !DISubprogram(name: "probe", scope: !11, file: !11, line: 3, type: !29, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !32, keyInstructions: true)
!29 = !DISubroutineType(types: !30)
!30 = !{!31, !31}
!31 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!32 = !{!33}
!33 = !DILocalVariable(name: "n", arg: 1, scope: !28, file: !11, line: 3, type: !31)
!34 = !DILocation(line: 0, scope: !28)
!35 = !DILocation(line: 3, column: 58, scope: !28, atomGroup: 1, atomRank: 1)
!36 = !{i64 120}
!37 = !DILocation(line: 3, column: 103, scope: !28, atomGroup: 3, atomRank: 1)
!38 = distinct !DISubprogram(name: "entry", scope: !11, file: !11, line: 4, type: !39, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !41, keyInstructions: true)
!39 = !DISubroutineType(types: !40)
!40 = !{null}
!41 = !{!42, !46}
!42 = !DILocalVariable(name: "d1", scope: !38, file: !11, line: 5, type: !43)
!43 = !DIDerivedType(tag: DW_TAG_typedef, name: "int32_t", file: !44, line: 26, baseType: !45)
!44 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!45 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int32_t", file: !8, line: 41, baseType: !31)
!46 = !DILocalVariable(name: "e1", scope: !47, file: !11, line: 6, type: !5)
!47 = distinct !DILexicalBlock(scope: !38, file: !11, line: 6, column: 5)
!48 = !DILocation(line: 0, scope: !38)
!49 = !DILocation(line: 0, scope: !47)
!50 = !DILocation(line: 6, column: 10, scope: !47)
!51 = !DILocation(line: 6, column: 5, scope: !47, atomGroup: 4, atomRank: 1)
!52 = distinct !{!52, !53, !54, !55}
!53 = !DILocation(line: 6, column: 5, scope: !47)
!54 = !DILocation(line: 9, column: 5, scope: !47)
!55 = !{!"llvm.loop.mustprogress"}
!56 = !DILocation(line: 10, column: 13, scope: !38)
!57 = !DILocation(line: 10, column: 10, scope: !38)
!58 = !{!59, !59, i64 0}
!59 = !{!"long", !26, i64 0}
!60 = !DILocation(line: 10, column: 10, scope: !38, atomGroup: 9, atomRank: 2)
!61 = !DILocation(line: 10, column: 10, scope: !38, atomGroup: 9, atomRank: 1)
!62 = !DILocation(line: 11, column: 1, scope: !38, atomGroup: 10, atomRank: 1)
!63 = distinct !DISubprogram(name: "main", scope: !11, file: !11, line: 12, type: !64, scopeLine: 12, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!64 = !DISubroutineType(types: !65)
!65 = !{!31}
!66 = !DILocation(line: 12, column: 18, scope: !63)
!67 = !DILocation(line: 12, column: 27, scope: !63, atomGroup: 1, atomRank: 1)
