source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@sink = dso_local global i64 0, align 8, !dbg !0
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !32 {
    #dbg_value(i32 %0, !36, !DIExpression(), !37)
  %2 = call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #2, !dbg !38, !srcloc !39
    #dbg_value(i32 %2, !36, !DIExpression(), !37)
  ret i32 %2, !dbg !40
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !41 {
    #dbg_value(i32 1, !45, !DIExpression(), !49)
    #dbg_value(i32 1, !46, !DIExpression(), !50)
  br label %1, !dbg !51

1:                                                ; preds = %14, %0
  %2 = phi i32 [ 1, %0 ], [ %15, %14 ], !dbg !52
  %3 = phi i32 [ 1, %0 ], [ 0, %14 ], !dbg !49
    #dbg_value(i32 %3, !45, !DIExpression(), !49)
    #dbg_value(i32 %2, !46, !DIExpression(), !50)
  %4 = icmp slt i32 %2, 5, !dbg !53
  br i1 %4, label %14, label %5, !dbg !55

5:                                                ; preds = %1
    #dbg_value(i32 %3, !48, !DIExpression(), !49)
  %6 = call i32 @probe(i32 noundef 1), !dbg !56
  %7 = sext i32 %6 to i64, !dbg !56
  %8 = load volatile i64, ptr @sink, align 8, !dbg !57, !tbaa !58
  %9 = xor i64 %8, %7, !dbg !60
  store volatile i64 %9, ptr @sink, align 8, !dbg !61, !tbaa !58
  %10 = add nuw nsw i32 1, %3, !dbg !62
  %11 = zext nneg i32 %10 to i64, !dbg !63
  %12 = load volatile i64, ptr @sink, align 8, !dbg !64, !tbaa !58
  %13 = xor i64 %12, %11, !dbg !65
  store volatile i64 %13, ptr @sink, align 8, !dbg !66, !tbaa !58
  ret void, !dbg !67

14:                                               ; preds = %1
    #dbg_value(i32 0, !45, !DIExpression(), !49)
  %15 = add nsw i32 %2, 1, !dbg !68
    #dbg_value(i32 %15, !46, !DIExpression(), !50)
  br label %1, !dbg !69, !llvm.loop !70
}

; Function Attrs: nounwind uwtable
define dso_local i32 @main() local_unnamed_addr #1 !dbg !74 {
  call void @entry(), !dbg !77
  ret i32 0, !dbg !78
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!20, !21, !22, !23, !24, !25}
!llvm.ident = !{!26}
!llvm.errno.tbaa = !{!27}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !15, line: 2, type: !16, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !4, globals: !14, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "2c2de1546b538c587db57fa0e12c9293")
!4 = !{!5, !10}
!5 = !DIDerivedType(tag: DW_TAG_typedef, name: "int32_t", file: !6, line: 26, baseType: !7)
!6 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!7 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int32_t", file: !8, line: 41, baseType: !9)
!8 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!9 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!10 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint32_t", file: !11, line: 26, baseType: !12)
!11 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-uintn.h", directory: "", checksumkind: CSK_MD5, checksum: "3d2fbc5d847dd222c2fbd70457568436")
!12 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint32_t", file: !8, line: 42, baseType: !13)
!13 = !DIBasicType(name: "unsigned int", size: 32, encoding: DW_ATE_unsigned)
!14 = !{!0}
!15 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "2c2de1546b538c587db57fa0e12c9293")
!16 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !17)
!17 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !11, line: 27, baseType: !18)
!18 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !8, line: 45, baseType: !19)
!19 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!20 = !{i32 7, !"Dwarf Version", i32 5}
!21 = !{i32 2, !"Debug Info Version", i32 3}
!22 = !{i32 8, !"PIC Level", i32 2}
!23 = !{i32 7, !"PIE Level", i32 2}
!24 = !{i32 7, !"uwtable", i32 2}
!25 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!26 = !{!"clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)"}
!27 = !{!28, !29, i64 0}
!28 = !{!"__libc_errno", !29, i64 0}
!29 = !{!"int", !30, i64 0}
!30 = !{!"omnipotent char", !31, i64 0}
!31 = !{!"Simple C/C++ TBAA"}
!32 = distinct !DISubprogram(name: "probe", scope: !15, file: !15, line: 3, type: !33, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !35, keyInstructions: true)
!33 = !DISubroutineType(types: !34)
!34 = !{!9, !9}
!35 = !{!36}
!36 = !DILocalVariable(name: "n", arg: 1, scope: !32, file: !15, line: 3, type: !9)
!37 = !DILocation(line: 0, scope: !32)
!38 = !DILocation(line: 3, column: 58, scope: !32, atomGroup: 1, atomRank: 1)
!39 = !{i64 120}
!40 = !DILocation(line: 3, column: 103, scope: !32, atomGroup: 3, atomRank: 1)
!41 = distinct !DISubprogram(name: "entry", scope: !15, file: !15, line: 4, type: !42, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !44, keyInstructions: true)
!42 = !DISubroutineType(types: !43)
!43 = !{null}
!44 = !{!45, !46, !48}
!45 = !DILocalVariable(name: "c1", scope: !41, file: !15, line: 5, type: !5)
!46 = !DILocalVariable(name: "d1", scope: !47, file: !15, line: 6, type: !5)
!47 = distinct !DILexicalBlock(scope: !41, file: !15, line: 6, column: 5)
!48 = !DILocalVariable(name: "b1", scope: !41, file: !15, line: 7, type: !5)
!49 = !DILocation(line: 0, scope: !41)
!50 = !DILocation(line: 0, scope: !47)
!51 = !DILocation(line: 6, column: 10, scope: !47)
!52 = !DILocation(line: 6, scope: !47, atomGroup: 2, atomRank: 1)
!53 = !DILocation(line: 6, column: 29, scope: !54, atomGroup: 3, atomRank: 1)
!54 = distinct !DILexicalBlock(scope: !47, file: !15, line: 6, column: 5)
!55 = !DILocation(line: 6, column: 5, scope: !47, atomGroup: 4, atomRank: 1)
!56 = !DILocation(line: 8, column: 13, scope: !41)
!57 = !DILocation(line: 8, column: 10, scope: !41)
!58 = !{!59, !59, i64 0}
!59 = !{!"long", !30, i64 0}
!60 = !DILocation(line: 8, column: 10, scope: !41, atomGroup: 9, atomRank: 2)
!61 = !DILocation(line: 8, column: 10, scope: !41, atomGroup: 9, atomRank: 1)
!62 = !DILocation(line: 9, column: 35, scope: !41)
!63 = !DILocation(line: 9, column: 13, scope: !41)
!64 = !DILocation(line: 9, column: 10, scope: !41)
!65 = !DILocation(line: 9, column: 10, scope: !41, atomGroup: 10, atomRank: 2)
!66 = !DILocation(line: 9, column: 10, scope: !41, atomGroup: 10, atomRank: 1)
!67 = !DILocation(line: 10, column: 1, scope: !41, atomGroup: 11, atomRank: 1)
!68 = !DILocation(line: 6, column: 36, scope: !54, atomGroup: 6, atomRank: 2)
!69 = !DILocation(line: 6, column: 5, scope: !54)
!70 = distinct !{!70, !71, !72, !73}
!71 = !DILocation(line: 6, column: 5, scope: !47)
!72 = !DILocation(line: 6, column: 50, scope: !47)
!73 = !{!"llvm.loop.mustprogress"}
!74 = distinct !DISubprogram(name: "main", scope: !15, file: !15, line: 11, type: !75, scopeLine: 11, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!75 = !DISubroutineType(types: !76)
!76 = !{!9}
!77 = !DILocation(line: 11, column: 18, scope: !74)
!78 = !DILocation(line: 11, column: 27, scope: !74, atomGroup: 1, atomRank: 1)
