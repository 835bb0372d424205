source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@sink = dso_local global i64 0, align 8, !dbg !0
@zero = dso_local global i64 0, align 8, !dbg !11
@memory = dso_local local_unnamed_addr global [16 x i32] zeroinitializer, align 16, !dbg !18
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !38 {
    #dbg_value(i32 %0, !43, !DIExpression(), !44)
  %2 = tail call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #3, !dbg !45, !srcloc !46
    #dbg_value(i32 %2, !43, !DIExpression(), !44)
  notail call void (...) @llvm.fake.use(i32 %2) #3
  ret i32 %2, !dbg !47
}

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(inaccessiblemem: readwrite)
declare void @llvm.fake.use(...) #1

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !48 {
  tail call fastcc void @rowan(i32 65537), !dbg !51
  tail call fastcc void @rowan(i32 1), !dbg !52
  ret void, !dbg !53
}

; Function Attrs: nounwind uwtable
define internal fastcc void @rowan(i32 range(i32 1, 65538) %0) unnamed_addr #2 !dbg !54 {
  %2 = lshr i32 %0, 16
    #dbg_value(i32 %0, !66, !DIExpression(DW_OP_LLVM_convert, 32, DW_ATE_unsigned, DW_OP_LLVM_convert, 16, DW_ATE_unsigned, DW_OP_stack_value, DW_OP_LLVM_fragment, 0, 16), !71)
    #dbg_value(i32 %2, !66, !DIExpression(DW_OP_LLVM_convert, 32, DW_ATE_unsigned, DW_OP_LLVM_convert, 16, DW_ATE_unsigned, DW_OP_stack_value, DW_OP_LLVM_fragment, 16, 16), !71)
    #dbg_value(i16 poison, !67, !DIExpression(), !71)
  %3 = trunc nuw nsw i32 %2 to i16, !dbg !72
  %4 = or disjoint i16 %3, 6, !dbg !72
    #dbg_value(i16 %4, !67, !DIExpression(), !71)
    #dbg_value(i16 %4, !68, !DIExpression(), !71)
  %5 = tail call i32 @probe(i32 noundef 1), !dbg !73
  %6 = sext i32 %5 to i64, !dbg !73
  %7 = load volatile i64, ptr @sink, align 8, !dbg !74, !tbaa !75
  %8 = xor i64 %7, %6, !dbg !77
  store volatile i64 %8, ptr @sink, align 8, !dbg !78, !tbaa !75
  %9 = zext nneg i16 %4 to i32, !dbg !79
  store i32 %9, ptr getelementptr inbounds nuw (i8, ptr @memory, i64 4), align 4, !dbg !80, !tbaa !81
  %10 = tail call i32 @probe(i32 noundef 2), !dbg !82
  %11 = sext i32 %10 to i64, !dbg !82
  %12 = load volatile i64, ptr @sink, align 8, !dbg !83, !tbaa !75
  %13 = xor i64 %12, %11, !dbg !84
  store volatile i64 %13, ptr @sink, align 8, !dbg !85, !tbaa !75
    #dbg_value(i16 0, !69, !DIExpression(), !86)
  %14 = load volatile i64, ptr @zero, align 8, !dbg !87, !tbaa !75
  %15 = and i64 %14, 65535, !dbg !89
  %16 = icmp eq i64 %15, 65535, !dbg !89
  br i1 %16, label %17, label %24, !dbg !90

17:                                               ; preds = %24, %1
  %18 = phi i16 [ 0, %1 ], [ %28, %24 ], !dbg !91
    #dbg_value(i16 %3, !66, !DIExpression(DW_OP_LLVM_fragment, 16, 16), !71)
  %19 = trunc i32 %0 to i16
    #dbg_value(i16 %19, !66, !DIExpression(DW_OP_LLVM_fragment, 0, 16), !71)
  notail call void (...) @llvm.fake.use(i16 %18) #3
  %20 = tail call i32 @probe(i32 noundef 3), !dbg !92
  %21 = sext i32 %20 to i64, !dbg !92
  %22 = load volatile i64, ptr @sink, align 8, !dbg !93, !tbaa !75
  %23 = xor i64 %22, %21, !dbg !94
  store volatile i64 %23, ptr @sink, align 8, !dbg !95, !tbaa !75
  notail call void (...) @llvm.fake.use(i16 %4) #3
  notail call void (...) @llvm.fake.use(i16 %4) #3
  tail call void (...) @llvm.fake.use(i16 %19)
  tail call void (...) @llvm.fake.use(i16 %3)
  ret void, !dbg !96

24:                                               ; preds = %1, %24
  %25 = phi i16 [ %28, %24 ], [ 0, %1 ]
    #dbg_value(i16 %25, !69, !DIExpression(), !86)
  %26 = load volatile i64, ptr @sink, align 8, !dbg !97, !tbaa !75
  %27 = xor i64 %26, 1, !dbg !99
  store volatile i64 %27, ptr @sink, align 8, !dbg !100, !tbaa !75
  %28 = add nuw i16 %25, 1, !dbg !101
    #dbg_value(i16 %28, !69, !DIExpression(), !86)
  %29 = zext i16 %28 to i32, !dbg !102
  %30 = load volatile i64, ptr @zero, align 8, !dbg !87, !tbaa !75
  %31 = trunc i64 %30 to i32, !dbg !103
  %32 = add i32 %31, 1, !dbg !103
  %33 = and i32 %32, 65535, !dbg !103
  %34 = icmp samesign ugt i32 %33, %29, !dbg !104
  br i1 %34, label %24, label %17, !dbg !105, !llvm.loop !106
}

; Function Attrs: nounwind uwtable
define dso_local noundef i32 @main() local_unnamed_addr #2 !dbg !111 {
  tail call void @entry(), !dbg !114
  ret i32 0, !dbg !115
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { mustprogress nocallback nofree nosync nounwind willreturn memory(inaccessiblemem: readwrite) }
attributes #2 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #3 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!26, !27, !28, !29, !30, !31}
!llvm.ident = !{!32}
!llvm.errno.tbaa = !{!33}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !13, line: 2, type: !14, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !4, globals: !10, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "4d73e0ee6e0766d489598d488445de5e")
!4 = !{!5}
!5 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint16_t", file: !6, line: 25, baseType: !7)
!6 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-uintn.h", directory: "", checksumkind: CSK_MD5, checksum: "3d2fbc5d847dd222c2fbd70457568436")
!7 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint16_t", file: !8, line: 40, baseType: !9)
!8 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!9 = !DIBasicType(name: "unsigned short", size: 16, encoding: DW_ATE_unsigned)
!10 = !{!0, !11, !18}
!11 = !DIGlobalVariableExpression(var: !12, expr: !DIExpression())
!12 = distinct !DIGlobalVariable(name: "zero", scope: !2, file: !13, line: 2, type: !14, isLocal: false, isDefinition: true)
!13 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "4d73e0ee6e0766d489598d488445de5e")
!14 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !15)
!15 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !6, line: 27, baseType: !16)
!16 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !8, line: 45, baseType: !17)
!17 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!18 = !DIGlobalVariableExpression(var: !19, expr: !DIExpression())
!19 = distinct !DIGlobalVariable(name: "memory", scope: !2, file: !13, line: 2, type: !20, isLocal: false, isDefinition: true)
!20 = !DICompositeType(tag: DW_TAG_array_type, baseType: !21, size: 512, elements: !24)
!21 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint32_t", file: !6, line: 26, baseType: !22)
!22 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint32_t", file: !8, line: 42, baseType: !23)
!23 = !DIBasicType(name: "unsigned int", size: 32, encoding: DW_ATE_unsigned)
!24 = !{!25}
!25 = !DISubrange(count: 16)
!26 = !{i32 7, !"Dwarf Version", i32 5}
!27 = !{i32 2, !"Debug Info Version", i32 3}
!28 = !{i32 8, !"PIC Level", i32 2}
!29 = !{i32 7, !"PIE Level", i32 2}
!30 = !{i32 7, !"uwtable", i32 2}
!31 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!32 = !{!"clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)"}
!33 = !{!34, !35, i64 0}
!34 = !{!"__libc_errno", !35, i64 0}
!35 = !{!"int", !36, i64 0}
!36 = !{!"omnipotent char", !37, i64 0}
!37 = !{!"Simple C/C++ TBAA"}
!38 = distinct !DISubprogram(name: "probe", scope: !13, file: !13, line: 3, type: !39, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !42, keyInstructions: true)
!39 = !DISubroutineType(types: !40)
!40 = !{!41, !41}
!41 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!42 = !{!43}
!43 = !DILocalVariable(name: "n", arg: 1, scope: !38, file: !13, line: 3, type: !41)
!44 = !DILocation(line: 0, scope: !38)
!45 = !DILocation(line: 3, column: 58, scope: !38, atomGroup: 1, atomRank: 1)
!46 = !{i64 147}
!47 = !DILocation(line: 3, column: 103, scope: !38, atomGroup: 4, atomRank: 1)
!48 = distinct !DISubprogram(name: "entry", scope: !13, file: !13, line: 14, type: !49, scopeLine: 14, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!49 = !DISubroutineType(types: !50)
!50 = !{null}
!51 = !DILocation(line: 15, column: 5, scope: !48)
!52 = !DILocation(line: 16, column: 5, scope: !48)
!53 = !DILocation(line: 17, column: 1, scope: !48, atomGroup: 1, atomRank: 1)
!54 = distinct !DISubprogram(name: "rowan", scope: !13, file: !13, line: 5, type: !55, scopeLine: 5, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !65, keyInstructions: true)
!55 = !DISubroutineType(cc: DW_CC_nocall, types: !56)
!56 = !{null, !57, !61}
!57 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: "S1", file: !13, line: 4, size: 32, elements: !58)
!58 = !{!59, !60}
!59 = !DIDerivedType(tag: DW_TAG_member, name: "f0", scope: !57, file: !13, line: 4, baseType: !5, size: 16)
!60 = !DIDerivedType(tag: DW_TAG_member, name: "f1", scope: !57, file: !13, line: 4, baseType: !61, size: 16, offset: 16)
!61 = !DIDerivedType(tag: DW_TAG_typedef, name: "int16_t", file: !62, line: 25, baseType: !63)
!62 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!63 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int16_t", file: !8, line: 39, baseType: !64)
!64 = !DIBasicType(name: "short", size: 16, encoding: DW_ATE_signed)
!65 = !{!66, !67, !68, !69}
!66 = !DILocalVariable(name: "a1", arg: 1, scope: !54, file: !13, line: 5, type: !57)
!67 = !DILocalVariable(name: "b1", arg: 2, scope: !54, file: !13, line: 5, type: !61)
!68 = !DILocalVariable(name: "c1", scope: !54, file: !13, line: 7, type: !61)
!69 = !DILocalVariable(name: "m1", scope: !70, file: !13, line: 11, type: !5)
!70 = distinct !DILexicalBlock(scope: !54, file: !13, line: 11, column: 5)
!71 = !DILocation(line: 0, scope: !54)
!72 = !DILocation(line: 6, column: 10, scope: !54, atomGroup: 1, atomRank: 2)
!73 = !DILocation(line: 8, column: 13, scope: !54)
!74 = !DILocation(line: 8, column: 10, scope: !54)
!75 = !{!76, !76, i64 0}
!76 = !{!"long", !36, i64 0}
!77 = !DILocation(line: 8, column: 10, scope: !54, atomGroup: 3, atomRank: 2)
!78 = !DILocation(line: 8, column: 10, scope: !54, atomGroup: 3, atomRank: 1)
!79 = !DILocation(line: 9, column: 17, scope: !54, atomGroup: 4, atomRank: 2)
!80 = !DILocation(line: 9, column: 15, scope: !54, atomGroup: 4, atomRank: 1)
!81 = !{!35, !35, i64 0}
!82 = !DILocation(line: 10, column: 13, scope: !54)
!83 = !DILocation(line: 10, column: 10, scope: !54)
!84 = !DILocation(line: 10, column: 10, scope: !54, atomGroup: 5, atomRank: 2)
!85 = !DILocation(line: 10, column: 10, scope: !54, atomGroup: 5, atomRank: 1)
!86 = !DILocation(line: 0, scope: !70)
!87 = !DILocation(line: 11, column: 43, scope: !88)
!88 = distinct !DILexicalBlock(scope: !70, file: !13, line: 11, column: 5)
!89 = !DILocation(line: 11, column: 30, scope: !88, atomGroup: 14, atomRank: 1)
!90 = !DILocation(line: 11, column: 5, scope: !70, atomGroup: 15, atomRank: 1)
!91 = !DILocation(line: 11, scope: !70, atomGroup: 6, atomRank: 1)
!92 = !DILocation(line: 12, column: 13, scope: !54)
!93 = !DILocation(line: 12, column: 10, scope: !54)
!94 = !DILocation(line: 12, column: 10, scope: !54, atomGroup: 12, atomRank: 2)
!95 = !DILocation(line: 12, column: 10, scope: !54, atomGroup: 12, atomRank: 1)
!96 = !DILocation(line: 13, column: 1, scope: !54, atomGroup: 13, atomRank: 1)
!97 = !DILocation(line: 11, column: 67, scope: !98)
!98 = distinct !DILexicalBlock(scope: !88, file: !13, line: 11, column: 60)
!99 = !DILocation(line: 11, column: 67, scope: !98, atomGroup: 9, atomRank: 2)
!100 = !DILocation(line: 11, column: 67, scope: !98, atomGroup: 9, atomRank: 1)
!101 = !DILocation(line: 11, column: 56, scope: !88, atomGroup: 10, atomRank: 2)
!102 = !DILocation(line: 11, column: 27, scope: !88)
!103 = !DILocation(line: 11, column: 32, scope: !88)
!104 = !DILocation(line: 11, column: 30, scope: !88, atomGroup: 7, atomRank: 1)
!105 = !DILocation(line: 11, column: 5, scope: !70, atomGroup: 8, atomRank: 1)
!106 = distinct !{!106, !107, !108, !109, !110}
!107 = !DILocation(line: 11, column: 5, scope: !70)
!108 = !DILocation(line: 11, column: 73, scope: !70)
!109 = !{!"llvm.loop.mustprogress"}
!110 = !{!"llvm.loop.unroll.disable"}
!111 = distinct !DISubprogram(name: "main", scope: !13, file: !13, line: 18, type: !112, scopeLine: 18, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!112 = !DISubroutineType(types: !113)
!113 = !{!41}
!114 = !DILocation(line: 18, column: 18, scope: !111)
!115 = !DILocation(line: 18, column: 27, scope: !111, atomGroup: 1, atomRank: 1)
