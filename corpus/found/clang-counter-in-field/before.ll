source_filename = "main.cpp"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@sink = dso_local global i64 0, align 8, !dbg !0
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: mustprogress noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !36 {
    #dbg_value(i32 %0, !41, !DIExpression(), !42)
  %2 = tail call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #3, !dbg !43, !srcloc !44
    #dbg_value(i32 %2, !41, !DIExpression(), !42)
  notail call void (...) @llvm.fake.use(i32 %2) #3
  ret i32 %2, !dbg !45
}

; Function Attrs: mustprogress nocallback nofree nosync nounwind willreturn memory(inaccessiblemem: readwrite)
declare void @llvm.fake.use(...) #1

; Function Attrs: mustprogress noinline nounwind uwtable
define dso_local void @_Z5entryv() local_unnamed_addr #0 !dbg !46 {
    #dbg_value(i32 1, !50, !DIExpression(), !55)
  br label %2, !dbg !56

1:                                                ; preds = %2
  notail call void (...) @llvm.fake.use(i32 5) #3
  ret void, !dbg !57

2:                                                ; preds = %0, %2
  %3 = phi i32 [ 1, %0 ], [ %9, %2 ]
    #dbg_value(i32 %3, !50, !DIExpression(), !55)
    #dbg_value(i32 1, !52, !DIExpression(DW_OP_LLVM_fragment, 0, 32), !58)
  %4 = trunc nuw nsw i32 %3 to i16, !dbg !59
    #dbg_value(i16 %4, !52, !DIExpression(DW_OP_LLVM_fragment, 32, 16), !58)
  %5 = tail call i32 @probe(i32 noundef 1) #3, !dbg !60
  %6 = sext i32 %5 to i64, !dbg !60
  %7 = load volatile i64, ptr @sink, align 8, !dbg !61, !tbaa !62
  %8 = xor i64 %7, %6, !dbg !64
  store volatile i64 %8, ptr @sink, align 8, !dbg !65, !tbaa !62
  tail call void (...) @llvm.fake.use(i32 1)
  tail call void (...) @llvm.fake.use(i16 %4)
  %9 = add nuw nsw i32 %3, 1, !dbg !66
    #dbg_value(i32 %9, !50, !DIExpression(), !55)
  %10 = icmp eq i32 %9, 5, !dbg !67
  br i1 %10, label %1, label %2, !dbg !68, !llvm.loop !69
}

; Function Attrs: mustprogress norecurse nounwind uwtable
define dso_local noundef i32 @main() local_unnamed_addr #2 !dbg !74 {
  tail call void @_Z5entryv(), !dbg !77
  ret i32 0, !dbg !78
}

attributes #0 = { mustprogress noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { mustprogress nocallback nofree nosync nounwind willreturn memory(inaccessiblemem: readwrite) }
attributes #2 = { mustprogress norecurse nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #3 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!24, !25, !26, !27, !28, !29}
!llvm.ident = !{!30}
!llvm.errno.tbaa = !{!31}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !6, line: 2, type: !20, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C_plus_plus_14, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !4, globals: !19, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.cpp", directory: "", checksumkind: CSK_MD5, checksum: "25856eb164c072a580364c3c79f857b0")
!4 = !{!5, !15}
!5 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: "S1", file: !6, line: 4, size: 64, flags: DIFlagTypePassByValue, elements: !7, identifier: "_ZTS2S1")
!6 = !DIFile(filename: "main.cpp", directory: "", checksumkind: CSK_MD5, checksum: "25856eb164c072a580364c3c79f857b0")
!7 = !{!8, !14}
!8 = !DIDerivedType(tag: DW_TAG_member, name: "f0", scope: !5, file: !6, line: 4, baseType: !9, size: 32)
!9 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint32_t", file: !10, line: 26, baseType: !11)
!10 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-uintn.h", directory: "", checksumkind: CSK_MD5, checksum: "3d2fbc5d847dd222c2fbd70457568436")
!11 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint32_t", file: !12, line: 42, baseType: !13)
!12 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!13 = !DIBasicType(name: "unsigned int", size: 32, encoding: DW_ATE_unsigned)
!14 = !DIDerivedType(tag: DW_TAG_member, name: "f1", scope: !5, file: !6, line: 4, baseType: !15, size: 16, offset: 32)
!15 = !DIDerivedType(tag: DW_TAG_typedef, name: "int16_t", file: !16, line: 25, baseType: !17)
!16 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!17 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int16_t", file: !12, line: 39, baseType: !18)
!18 = !DIBasicType(name: "short", size: 16, encoding: DW_ATE_signed)
!19 = !{!0}
!20 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !21)
!21 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !10, line: 27, baseType: !22)
!22 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !12, line: 45, baseType: !23)
!23 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!24 = !{i32 7, !"Dwarf Version", i32 5}
!25 = !{i32 2, !"Debug Info Version", i32 3}
!26 = !{i32 8, !"PIC Level", i32 2}
!27 = !{i32 7, !"PIE Level", i32 2}
!28 = !{i32 7, !"uwtable", i32 2}
!29 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!30 = !{!"clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)"}
!31 = !{!32, !33, i64 0}
!32 = !{!"__libc_errno", !33, i64 0}
!33 = !{!"int", !34, i64 0}
!34 = !{!"omnipotent char", !35, i64 0}
!35 = !{!"Simple C++ TBAA"}
!36 = distinct !DISubprogram(name: "probe", scope: !6, file: !6, line: 3, type: !37, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !40, keyInstructions: true)
!37 = !DISubroutineType(types: !38)
!38 = !{!39, !39}
!39 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!40 = !{!41}
!41 = !DILocalVariable(name: "n", arg: 1, scope: !36, file: !6, line: 3, type: !39)
!42 = !DILocation(line: 0, scope: !36)
!43 = !DILocation(line: 3, column: 78, scope: !36, atomGroup: 1, atomRank: 1)
!44 = !{i64 140}
!45 = !DILocation(line: 3, column: 123, scope: !36, atomGroup: 4, atomRank: 1)
!46 = distinct !DISubprogram(name: "entry", linkageName: "_Z5entryv", scope: !6, file: !6, line: 5, type: !47, scopeLine: 5, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !49, keyInstructions: true)
!47 = !DISubroutineType(types: !48)
!48 = !{null}
!49 = !{!50, !52}
!50 = !DILocalVariable(name: "c1", scope: !51, file: !6, line: 6, type: !9)
!51 = distinct !DILexicalBlock(scope: !46, file: !6, line: 6, column: 5)
!52 = !DILocalVariable(name: "d1", scope: !53, file: !6, line: 7, type: !5)
!53 = distinct !DILexicalBlock(scope: !54, file: !6, line: 6, column: 43)
!54 = distinct !DILexicalBlock(scope: !51, file: !6, line: 6, column: 5)
!55 = !DILocation(line: 0, scope: !51)
!56 = !DILocation(line: 6, column: 5, scope: !51, atomGroup: 10, atomRank: 1)
!57 = !DILocation(line: 10, column: 1, scope: !46, atomGroup: 8, atomRank: 1)
!58 = !DILocation(line: 0, scope: !53)
!59 = !DILocation(line: 7, column: 49, scope: !53, atomGroup: 4, atomRank: 2)
!60 = !DILocation(line: 8, column: 17, scope: !53)
!61 = !DILocation(line: 8, column: 14, scope: !53)
!62 = !{!63, !63, i64 0}
!63 = !{!"long", !34, i64 0}
!64 = !DILocation(line: 8, column: 14, scope: !53, atomGroup: 5, atomRank: 2)
!65 = !DILocation(line: 8, column: 14, scope: !53, atomGroup: 5, atomRank: 1)
!66 = !DILocation(line: 6, column: 39, scope: !54, atomGroup: 6, atomRank: 2)
!67 = !DILocation(line: 6, column: 31, scope: !54, atomGroup: 2, atomRank: 1)
!68 = !DILocation(line: 6, column: 5, scope: !51, atomGroup: 3, atomRank: 1)
!69 = distinct !{!69, !70, !71, !72, !73}
!70 = !DILocation(line: 6, column: 5, scope: !51)
!71 = !DILocation(line: 9, column: 5, scope: !51)
!72 = !{!"llvm.loop.mustprogress"}
!73 = !{!"llvm.loop.unroll.disable"}
!74 = distinct !DISubprogram(name: "main", scope: !6, file: !6, line: 11, type: !75, scopeLine: 11, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!75 = !DISubroutineType(types: !76)
!76 = !{!39}
!77 = !DILocation(line: 11, column: 18, scope: !74)
!78 = !DILocation(line: 11, column: 27, scope: !74, atomGroup: 1, atomRank: 1)
