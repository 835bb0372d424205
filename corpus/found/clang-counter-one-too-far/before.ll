source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@sink = dso_local global i64 0, align 8, !dbg !0
@zero = dso_local global i64 0, align 8, !dbg !5
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !26 {
    #dbg_value(i32 %0, !31, !DIExpression(), !32)
  %2 = tail call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #2, !dbg !33, !srcloc !34
    #dbg_value(i32 %2, !31, !DIExpression(), !32)
  ret i32 %2, !dbg !35
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @willow(i32 noundef %0) local_unnamed_addr #0 !dbg !36 {
    #dbg_value(i32 %0, !43, !DIExpression(), !44)
  %2 = tail call i32 @probe(i32 noundef 1), !dbg !45
  %3 = sext i32 %2 to i64, !dbg !45
  %4 = load volatile i64, ptr @sink, align 8, !dbg !46, !tbaa !47
  %5 = xor i64 %4, %3, !dbg !49
  store volatile i64 %5, ptr @sink, align 8, !dbg !50, !tbaa !47
  ret void, !dbg !51
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !52 {
  %1 = load volatile i64, ptr @zero, align 8, !dbg !59, !tbaa !47
  %2 = trunc i64 %1 to i32, !dbg !60
  %3 = add i32 %2, 1, !dbg !60
    #dbg_value(i32 %3, !56, !DIExpression(), !61)
  %4 = tail call i32 @probe(i32 noundef 2), !dbg !62
  %5 = sext i32 %4 to i64, !dbg !62
  %6 = load volatile i64, ptr @sink, align 8, !dbg !63, !tbaa !47
  %7 = xor i64 %6, %5, !dbg !64
  store volatile i64 %7, ptr @sink, align 8, !dbg !65, !tbaa !47
    #dbg_value(i32 1, !57, !DIExpression(), !66)
  br label %8, !dbg !67

8:                                                ; preds = %18, %0
  %9 = phi i32 [ %3, %0 ], [ %10, %18 ], !dbg !61
  %10 = phi i32 [ 1, %0 ], [ %19, %18 ], !dbg !68
    #dbg_value(i32 %10, !57, !DIExpression(), !66)
    #dbg_value(i32 %9, !56, !DIExpression(), !61)
  %11 = icmp samesign ult i32 %10, 6, !dbg !69
  br i1 %11, label %18, label %12, !dbg !71

12:                                               ; preds = %8
  %13 = phi i32 [ %9, %8 ], !dbg !61
  tail call void @willow(i32 noundef %13), !dbg !72
  %14 = tail call i32 @probe(i32 noundef 3), !dbg !73
  %15 = sext i32 %14 to i64, !dbg !73
  %16 = load volatile i64, ptr @sink, align 8, !dbg !74, !tbaa !47
  %17 = xor i64 %16, %15, !dbg !75
  store volatile i64 %17, ptr @sink, align 8, !dbg !76, !tbaa !47
  ret void, !dbg !77

18:                                               ; preds = %8
    #dbg_value(i32 %10, !56, !DIExpression(), !61)
  %19 = add nuw nsw i32 %10, 1, !dbg !78
    #dbg_value(i32 %19, !57, !DIExpression(), !66)
  br label %8, !dbg !79, !llvm.loop !80
}

; Function Attrs: nounwind uwtable
define dso_local i32 @main() local_unnamed_addr #1 !dbg !84 {
  call void @entry(), !dbg !87
  ret i32 0, !dbg !88
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!14, !15, !16, !17, !18, !19}
!llvm.ident = !{!20}
!llvm.errno.tbaa = !{!21}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !7, line: 2, type: !8, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, globals: !4, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "876fcdad07a1ff8343d1476cea2d0a98")
!4 = !{!0, !5}
!5 = !DIGlobalVariableExpression(var: !6, expr: !DIExpression())
!6 = distinct !DIGlobalVariable(name: "zero", scope: !2, file: !7, line: 2, type: !8, isLocal: false, isDefinition: true)
!7 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "876fcdad07a1ff8343d1476cea2d0a98")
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
!36 = distinct !DISubprogram(name: "willow", scope: !7, file: !7, line: 4, type: !37, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !42, keyInstructions: true)
!37 = !DISubroutineType(types: !38)
!38 = !{null, !39}
!39 = !DIDerivedType(tag: DW_TAG_typedef, name: "int32_t", file: !40, line: 26, baseType: !41)
!40 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!41 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int32_t", file: !12, line: 41, baseType: !29)
!42 = !{!43}
!43 = !DILocalVariable(name: "b1", arg: 1, scope: !36, file: !7, line: 4, type: !39)
!44 = !DILocation(line: 0, scope: !36)
!45 = !DILocation(line: 4, column: 61, scope: !36)
!46 = !DILocation(line: 4, column: 58, scope: !36)
!47 = !{!48, !48, i64 0}
!48 = !{!"long", !24, i64 0}
!49 = !DILocation(line: 4, column: 58, scope: !36, atomGroup: 1, atomRank: 2)
!50 = !DILocation(line: 4, column: 58, scope: !36, atomGroup: 1, atomRank: 1)
!51 = !DILocation(line: 4, column: 71, scope: !36, atomGroup: 2, atomRank: 1)
!52 = distinct !DISubprogram(name: "entry", scope: !7, file: !7, line: 5, type: !53, scopeLine: 5, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !55, keyInstructions: true)
!53 = !DISubroutineType(types: !54)
!54 = !{null}
!55 = !{!56, !57}
!56 = !DILocalVariable(name: "g2", scope: !52, file: !7, line: 6, type: !39)
!57 = !DILocalVariable(name: "m2", scope: !58, file: !7, line: 8, type: !39)
!58 = distinct !DILexicalBlock(scope: !52, file: !7, line: 8, column: 5)
!59 = !DILocation(line: 6, column: 18, scope: !52)
!60 = !DILocation(line: 6, column: 18, scope: !52, atomGroup: 1, atomRank: 2)
!61 = !DILocation(line: 0, scope: !52)
!62 = !DILocation(line: 7, column: 13, scope: !52)
!63 = !DILocation(line: 7, column: 10, scope: !52)
!64 = !DILocation(line: 7, column: 10, scope: !52, atomGroup: 2, atomRank: 2)
!65 = !DILocation(line: 7, column: 10, scope: !52, atomGroup: 2, atomRank: 1)
!66 = !DILocation(line: 0, scope: !58)
!67 = !DILocation(line: 8, column: 10, scope: !58)
!68 = !DILocation(line: 8, scope: !58, atomGroup: 3, atomRank: 1)
!69 = !DILocation(line: 8, column: 29, scope: !70, atomGroup: 4, atomRank: 1)
!70 = distinct !DILexicalBlock(scope: !58, file: !7, line: 8, column: 5)
!71 = !DILocation(line: 8, column: 5, scope: !58, atomGroup: 5, atomRank: 1)
!72 = !DILocation(line: 9, column: 5, scope: !52)
!73 = !DILocation(line: 10, column: 13, scope: !52)
!74 = !DILocation(line: 10, column: 10, scope: !52)
!75 = !DILocation(line: 10, column: 10, scope: !52, atomGroup: 9, atomRank: 2)
!76 = !DILocation(line: 10, column: 10, scope: !52, atomGroup: 9, atomRank: 1)
!77 = !DILocation(line: 11, column: 1, scope: !52, atomGroup: 10, atomRank: 1)
!78 = !DILocation(line: 8, column: 36, scope: !70, atomGroup: 7, atomRank: 2)
!79 = !DILocation(line: 8, column: 5, scope: !70)
!80 = distinct !{!80, !81, !82, !83}
!81 = !DILocation(line: 8, column: 5, scope: !58)
!82 = !DILocation(line: 8, column: 51, scope: !58)
!83 = !{!"llvm.loop.mustprogress"}
!84 = distinct !DISubprogram(name: "main", scope: !7, file: !7, line: 12, type: !85, scopeLine: 12, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!85 = !DISubroutineType(types: !86)
!86 = !{!29}
!87 = !DILocation(line: 12, column: 18, scope: !84)
!88 = !DILocation(line: 12, column: 27, scope: !84, atomGroup: 1, atomRank: 1)
