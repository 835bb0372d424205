source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@zero = dso_local global i64 0, align 8, !dbg !0
@sink = dso_local global i64 0, align 8, !dbg !15
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !34 {
    #dbg_value(i32 %0, !38, !DIExpression(), !39)
  %2 = tail call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #2, !dbg !40, !srcloc !41
    #dbg_value(i32 %2, !38, !DIExpression(), !39)
  ret i32 %2, !dbg !42
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !43 {
  %1 = load volatile i64, ptr @zero, align 8, !dbg !48, !tbaa !49
  %2 = and i64 %1, 4294967295, !dbg !51
  %3 = icmp eq i64 %2, 0, !dbg !51
  br i1 %3, label %7, label %4, !dbg !52

4:                                                ; preds = %0
  %5 = load volatile i64, ptr @zero, align 8, !dbg !53, !tbaa !49
  %6 = trunc i64 %5 to i32, !dbg !54
  br label %12, !dbg !55

7:                                                ; preds = %0
  %8 = load volatile i64, ptr @zero, align 8, !dbg !56, !tbaa !49
  %9 = trunc i64 %8 to i32, !dbg !57
  %10 = add i32 %9, 1, !dbg !57
  %11 = xor i32 %10, 1, !dbg !58
  br label %12, !dbg !55

12:                                               ; preds = %7, %4
  %13 = phi i32 [ %6, %4 ], [ %11, %7 ], !dbg !59
    #dbg_value(i32 %13, !47, !DIExpression(), !60)
  %14 = tail call i32 @probe(i32 noundef 1), !dbg !61
  %15 = sext i32 %14 to i64, !dbg !61
  %16 = load volatile i64, ptr @sink, align 8, !dbg !62, !tbaa !49
  %17 = xor i64 %16, %15, !dbg !63
  store volatile i64 %17, ptr @sink, align 8, !dbg !64, !tbaa !49
  %18 = and i32 %13, 2, !dbg !65
  %19 = icmp eq i32 %18, 0, !dbg !67
  br i1 %19, label %22, label %20, !dbg !68

20:                                               ; preds = %12
  %21 = load volatile i64, ptr @zero, align 8, !dbg !69, !tbaa !49
  br label %22, !dbg !72

22:                                               ; preds = %20, %12
  ret void, !dbg !73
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
!llvm.module.flags = !{!22, !23, !24, !25, !26, !27}
!llvm.ident = !{!28}
!llvm.errno.tbaa = !{!29}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "zero", scope: !2, file: !17, line: 2, type: !18, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !4, globals: !14, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "d76f63dfc555e0cffe0bf931d65d242c")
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
!14 = !{!15, !0}
!15 = !DIGlobalVariableExpression(var: !16, expr: !DIExpression())
!16 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !17, line: 2, type: !18, isLocal: false, isDefinition: true)
!17 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "d76f63dfc555e0cffe0bf931d65d242c")
!18 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !19)
!19 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !11, line: 27, baseType: !20)
!20 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !8, line: 45, baseType: !21)
!21 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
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
!34 = distinct !DISubprogram(name: "probe", scope: !17, file: !17, line: 3, type: !35, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !37, keyInstructions: true)
!35 = !DISubroutineType(types: !36)
!36 = !{!9, !9}
!37 = !{!38}
!38 = !DILocalVariable(name: "n", arg: 1, scope: !34, file: !17, line: 3, type: !9)
!39 = !DILocation(line: 0, scope: !34)
!40 = !DILocation(line: 3, column: 58, scope: !34, atomGroup: 1, atomRank: 1)
!41 = !{i64 126}
!42 = !DILocation(line: 3, column: 103, scope: !34, atomGroup: 3, atomRank: 1)
!43 = distinct !DISubprogram(name: "entry", scope: !17, file: !17, line: 4, type: !44, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !46, keyInstructions: true)
!44 = !DISubroutineType(types: !45)
!45 = !{null}
!46 = !{!47}
!47 = !DILocalVariable(name: "j1", scope: !43, file: !17, line: 5, type: !10)
!48 = !DILocation(line: 5, column: 29, scope: !43)
!49 = !{!50, !50, i64 0}
!50 = !{!"long", !32, i64 0}
!51 = !DILocation(line: 5, column: 19, scope: !43, atomGroup: 2, atomRank: 2)
!52 = !DILocation(line: 5, column: 19, scope: !43, atomGroup: 2, atomRank: 1)
!53 = !DILocation(line: 5, column: 52, scope: !43)
!54 = !DILocation(line: 5, column: 41, scope: !43)
!55 = !DILocation(line: 5, column: 19, scope: !43)
!56 = !DILocation(line: 5, column: 81, scope: !43)
!57 = !DILocation(line: 5, column: 70, scope: !43)
!58 = !DILocation(line: 5, column: 68, scope: !43)
!59 = !DILocation(line: 5, column: 19, scope: !43, atomGroup: 1, atomRank: 2)
!60 = !DILocation(line: 0, scope: !43)
!61 = !DILocation(line: 6, column: 13, scope: !43)
!62 = !DILocation(line: 6, column: 10, scope: !43)
!63 = !DILocation(line: 6, column: 10, scope: !43, atomGroup: 3, atomRank: 2)
!64 = !DILocation(line: 6, column: 10, scope: !43, atomGroup: 3, atomRank: 1)
!65 = !DILocation(line: 7, column: 12, scope: !66)
!66 = distinct !DILexicalBlock(scope: !43, file: !17, line: 7, column: 9)
!67 = !DILocation(line: 7, column: 12, scope: !66, atomGroup: 4, atomRank: 2)
!68 = !DILocation(line: 7, column: 12, scope: !66, atomGroup: 4, atomRank: 1)
!69 = !DILocation(line: 8, column: 23, scope: !70)
!70 = distinct !DILexicalBlock(scope: !71, file: !17, line: 8, column: 13)
!71 = distinct !DILexicalBlock(scope: !66, file: !17, line: 7, column: 18)
!72 = !DILocation(line: 9, column: 5, scope: !71)
!73 = !DILocation(line: 10, column: 1, scope: !43, atomGroup: 6, atomRank: 1)
!74 = distinct !DISubprogram(name: "main", scope: !17, file: !17, line: 11, type: !75, scopeLine: 11, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!75 = !DISubroutineType(types: !76)
!76 = !{!9}
!77 = !DILocation(line: 11, column: 18, scope: !74)
!78 = !DILocation(line: 11, column: 27, scope: !74, atomGroup: 1, atomRank: 1)
