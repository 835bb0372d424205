source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@zero = dso_local global i64 0, align 8, !dbg !0
@memory = dso_local local_unnamed_addr global [16 x i32] zeroinitializer, align 16, !dbg !14
@sink = dso_local global i64 0, align 8, !dbg !5
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !34 {
    #dbg_value(i32 %0, !39, !DIExpression(), !40)
  %2 = call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #3, !dbg !41, !srcloc !42
    #dbg_value(i32 %2, !39, !DIExpression(), !40)
  ret i32 %2, !dbg !43
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !44 {
  %1 = load volatile i64, ptr @zero, align 8, !dbg !62, !tbaa !63
  %2 = add i64 %1, 4398046511104, !dbg !65
    #dbg_value(i64 %2, !48, !DIExpression(), !66)
  %3 = load volatile i64, ptr @zero, align 8, !dbg !67, !tbaa !63
  %4 = trunc i64 %3 to i32, !dbg !68
    #dbg_value(i64 %3, !53, !DIExpression(DW_OP_LLVM_convert, 64, DW_ATE_unsigned, DW_OP_LLVM_convert, 16, DW_ATE_unsigned, DW_OP_plus_uconst, 1, DW_OP_stack_value), !66)
  %5 = call i64 @llvm.smax.i64(i64 %2, i64 1), !dbg !69
    #dbg_value(i64 %5, !57, !DIExpression(), !66)
  %6 = shl i32 %4, 16, !dbg !70
  %7 = add i32 %6, 65536, !dbg !70
  %8 = ashr exact i32 %7, 16, !dbg !70
  store i32 %8, ptr getelementptr inbounds nuw (i8, ptr @memory, i64 4), align 4, !dbg !71, !tbaa !72
    #dbg_value(i64 0, !58, !DIExpression(), !73)
  br label %9, !dbg !74

9:                                                ; preds = %12, %0
  %10 = phi i1 [ true, %0 ], [ false, %12 ], !dbg !75
    #dbg_value(i64 poison, !58, !DIExpression(), !73)
  br i1 %10, label %12, label %11, !dbg !76

11:                                               ; preds = %9
    #dbg_value(i64 1, !60, !DIExpression(), !77)
  br label %14, !dbg !78

12:                                               ; preds = %9
  %13 = trunc i64 %5 to i32, !dbg !79
  store i32 %13, ptr @memory, align 16, !dbg !82, !tbaa !72
    #dbg_value(i64 1, !58, !DIExpression(), !73)
  br label %9, !dbg !83, !llvm.loop !84

14:                                               ; preds = %21, %11
  %15 = phi i1 [ true, %11 ], [ false, %21 ], !dbg !88
    #dbg_value(i64 poison, !60, !DIExpression(), !77)
  br i1 %15, label %21, label %16, !dbg !89

16:                                               ; preds = %14
  %17 = call i32 @probe(i32 noundef 1), !dbg !90
  %18 = sext i32 %17 to i64, !dbg !90
  %19 = load volatile i64, ptr @sink, align 8, !dbg !91, !tbaa !63
  %20 = xor i64 %19, %18, !dbg !92
  store volatile i64 %20, ptr @sink, align 8, !dbg !93, !tbaa !63
  ret void, !dbg !94

21:                                               ; preds = %14
    #dbg_value(i64 1, !57, !DIExpression(), !66)
    #dbg_value(i64 0, !60, !DIExpression(), !77)
  br label %14, !dbg !95, !llvm.loop !97
}

; Function Attrs: nounwind uwtable
define dso_local i32 @main() local_unnamed_addr #1 !dbg !100 {
  call void @entry(), !dbg !103
  ret i32 0, !dbg !104
}

; Function Attrs: nocallback nocreateundeforpoison nofree nosync nounwind speculatable willreturn memory(none)
declare i64 @llvm.smax.i64(i64, i64) #2

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nocallback nocreateundeforpoison nofree nosync nounwind speculatable willreturn memory(none) }
attributes #3 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!22, !23, !24, !25, !26, !27}
!llvm.ident = !{!28}
!llvm.errno.tbaa = !{!29}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "zero", scope: !2, file: !7, line: 2, type: !8, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, globals: !4, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "64e23a38e85b2cf6575c9570e3862465")
!4 = !{!5, !0, !14}
!5 = !DIGlobalVariableExpression(var: !6, expr: !DIExpression())
!6 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !7, line: 2, type: !8, isLocal: false, isDefinition: true)
!7 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "64e23a38e85b2cf6575c9570e3862465")
!8 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !9)
!9 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !10, line: 27, baseType: !11)
!10 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-uintn.h", directory: "", checksumkind: CSK_MD5, checksum: "3d2fbc5d847dd222c2fbd70457568436")
!11 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !12, line: 45, baseType: !13)
!12 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!13 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!14 = !DIGlobalVariableExpression(var: !15, expr: !DIExpression())
!15 = distinct !DIGlobalVariable(name: "memory", scope: !2, file: !7, line: 2, type: !16, isLocal: false, isDefinition: true)
!16 = !DICompositeType(tag: DW_TAG_array_type, baseType: !17, size: 512, elements: !20)
!17 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint32_t", file: !10, line: 26, baseType: !18)
!18 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint32_t", file: !12, line: 42, baseType: !19)
!19 = !DIBasicType(name: "unsigned int", size: 32, encoding: DW_ATE_unsigned)
!20 = !{!21}
!21 = !DISubrange(count: 16)
!22 = !{i32 7, !"Dwarf Version", i32 5}
!23 = !{i32 2, !"Debug Info Version", i32 3}
!24 = !{i32 8, !"PIC Level", i32 2}
!25 = !{i32 7, !"PIE Level", i32 2}
!26 = !{i32 7, !"uwtable", i32 2}
!27 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!28 = !{!"clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)"}
!29 = !{!30, !31, i64 0}
!30 = !{!"__libc_errno", !31, i64 0}
!31 = !{!"int", !32, i64 0}
!32 = !{!"omnipotent char", !33, i64 0}
!33 = !{!"Simple C/C++ TBAA"}
!34 = distinct !DISubprogram(name: "probe", scope: !7, file: !7, line: 3, type: !35, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !38, keyInstructions: true)
!35 = !DISubroutineType(types: !36)
!36 = !{!37, !37}
!37 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!38 = !{!39}
!39 = !DILocalVariable(name: "n", arg: 1, scope: !34, file: !7, line: 3, type: !37)
!40 = !DILocation(line: 0, scope: !34)
!41 = !DILocation(line: 3, column: 58, scope: !34, atomGroup: 1, atomRank: 1)
!42 = !{i64 147}
!43 = !DILocation(line: 3, column: 103, scope: !34, atomGroup: 3, atomRank: 1)
!44 = distinct !DISubprogram(name: "entry", scope: !7, file: !7, line: 4, type: !45, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !47, keyInstructions: true)
!45 = !DISubroutineType(types: !46)
!46 = !{null}
!47 = !{!48, !53, !57, !58, !60}
!48 = !DILocalVariable(name: "d1", scope: !44, file: !7, line: 5, type: !49)
!49 = !DIDerivedType(tag: DW_TAG_typedef, name: "int64_t", file: !50, line: 27, baseType: !51)
!50 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!51 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int64_t", file: !12, line: 44, baseType: !52)
!52 = !DIBasicType(name: "long", size: 64, encoding: DW_ATE_signed)
!53 = !DILocalVariable(name: "h1", scope: !44, file: !7, line: 6, type: !54)
!54 = !DIDerivedType(tag: DW_TAG_typedef, name: "int16_t", file: !50, line: 25, baseType: !55)
!55 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int16_t", file: !12, line: 39, baseType: !56)
!56 = !DIBasicType(name: "short", size: 16, encoding: DW_ATE_signed)
!57 = !DILocalVariable(name: "j1", scope: !44, file: !7, line: 7, type: !49)
!58 = !DILocalVariable(name: "k1", scope: !59, file: !7, line: 9, type: !49)
!59 = distinct !DILexicalBlock(scope: !44, file: !7, line: 9, column: 5)
!60 = !DILocalVariable(name: "m1", scope: !61, file: !7, line: 10, type: !49)
!61 = distinct !DILexicalBlock(scope: !44, file: !7, line: 10, column: 5)
!62 = !DILocation(line: 5, column: 18, scope: !44)
!63 = !{!64, !64, i64 0}
!64 = !{!"long", !32, i64 0}
!65 = !DILocation(line: 5, column: 23, scope: !44, atomGroup: 1, atomRank: 2)
!66 = !DILocation(line: 0, scope: !44)
!67 = !DILocation(line: 6, column: 18, scope: !44)
!68 = !DILocation(line: 6, column: 18, scope: !44, atomGroup: 2, atomRank: 2)
!69 = !DILocation(line: 7, column: 18, scope: !44, atomGroup: 4, atomRank: 1)
!70 = !DILocation(line: 8, column: 17, scope: !44, atomGroup: 5, atomRank: 2)
!71 = !DILocation(line: 8, column: 15, scope: !44, atomGroup: 5, atomRank: 1)
!72 = !{!31, !31, i64 0}
!73 = !DILocation(line: 0, scope: !59)
!74 = !DILocation(line: 9, column: 10, scope: !59)
!75 = !DILocation(line: 9, scope: !59, atomGroup: 6, atomRank: 1)
!76 = !DILocation(line: 9, column: 5, scope: !59, atomGroup: 8, atomRank: 1)
!77 = !DILocation(line: 0, scope: !61)
!78 = !DILocation(line: 10, column: 10, scope: !61)
!79 = !DILocation(line: 9, column: 65, scope: !80, atomGroup: 9, atomRank: 2)
!80 = distinct !DILexicalBlock(scope: !81, file: !7, line: 9, column: 44)
!81 = distinct !DILexicalBlock(scope: !59, file: !7, line: 9, column: 5)
!82 = !DILocation(line: 9, column: 63, scope: !80, atomGroup: 9, atomRank: 1)
!83 = !DILocation(line: 9, column: 5, scope: !81)
!84 = distinct !{!84, !85, !86, !87}
!85 = !DILocation(line: 9, column: 5, scope: !59)
!86 = !DILocation(line: 9, column: 69, scope: !59)
!87 = !{!"llvm.loop.mustprogress"}
!88 = !DILocation(line: 10, scope: !61, atomGroup: 12, atomRank: 1)
!89 = !DILocation(line: 10, column: 5, scope: !61, atomGroup: 14, atomRank: 1)
!90 = !DILocation(line: 11, column: 13, scope: !44)
!91 = !DILocation(line: 11, column: 10, scope: !44)
!92 = !DILocation(line: 11, column: 10, scope: !44, atomGroup: 18, atomRank: 2)
!93 = !DILocation(line: 11, column: 10, scope: !44, atomGroup: 18, atomRank: 1)
!94 = !DILocation(line: 12, column: 1, scope: !44, atomGroup: 19, atomRank: 1)
!95 = !DILocation(line: 10, column: 5, scope: !96)
!96 = distinct !DILexicalBlock(scope: !61, file: !7, line: 10, column: 5)
!97 = distinct !{!97, !98, !99, !87}
!98 = !DILocation(line: 10, column: 5, scope: !61)
!99 = !DILocation(line: 10, column: 56, scope: !61)
!100 = distinct !DISubprogram(name: "main", scope: !7, file: !7, line: 13, type: !101, scopeLine: 13, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!101 = !DISubroutineType(types: !102)
!102 = !{!37}
!103 = !DILocation(line: 13, column: 18, scope: !100)
!104 = !DILocation(line: 13, column: 27, scope: !100, atomGroup: 1, atomRank: 1)
