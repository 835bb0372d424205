source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@zero = dso_local global i64 0, align 8, !dbg !0
@sink = dso_local global i64 0, align 8, !dbg !11
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !31 {
    #dbg_value(i32 %0, !35, !DIExpression(), !36)
  %2 = call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #2, !dbg !37, !srcloc !38
    #dbg_value(i32 %2, !35, !DIExpression(), !36)
  ret i32 %2, !dbg !39
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !40 {
    #dbg_value(i32 0, !44, !DIExpression(), !54)
  %1 = load volatile i64, ptr @zero, align 8, !dbg !55, !tbaa !56
    #dbg_value(i64 %1, !48, !DIExpression(DW_OP_plus_uconst, 1, DW_OP_LLVM_convert, 64, DW_ATE_unsigned, DW_OP_LLVM_convert, 32, DW_ATE_unsigned, DW_OP_stack_value), !54)
  %2 = load volatile i64, ptr @zero, align 8, !dbg !58, !tbaa !56
  %3 = and i64 %2, 4294967295, !dbg !59
  %4 = icmp eq i64 %3, 0, !dbg !59
  br i1 %4, label %9, label %5, !dbg !60

5:                                                ; preds = %0
    #dbg_value(i64 %1, !48, !DIExpression(DW_OP_LLVM_convert, 64, DW_ATE_unsigned, DW_OP_LLVM_convert, 32, DW_ATE_unsigned, DW_OP_plus_uconst, 1, DW_OP_stack_value), !54)
    #dbg_value(i32 1, !44, !DIExpression(), !54)
  %6 = and i64 %1, 4294967295, !dbg !61
  %7 = icmp eq i64 %6, 4294967295, !dbg !61
  br i1 %7, label %9, label %8, !dbg !62

8:                                                ; preds = %5
    #dbg_value(i32 1, !49, !DIExpression(), !63)
  br label %9, !dbg !64

9:                                                ; preds = %5, %8, %0
  %10 = call i32 @probe(i32 noundef 1), !dbg !65
  %11 = sext i32 %10 to i64, !dbg !65
  %12 = load volatile i64, ptr @sink, align 8, !dbg !66, !tbaa !56
  %13 = xor i64 %12, %11, !dbg !67
  store volatile i64 %13, ptr @sink, align 8, !dbg !68, !tbaa !56
  ret void, !dbg !69
}

; Function Attrs: nounwind uwtable
define dso_local i32 @main() local_unnamed_addr #1 !dbg !70 {
  call void @entry(), !dbg !73
  ret i32 0, !dbg !74
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!19, !20, !21, !22, !23, !24}
!llvm.ident = !{!25}
!llvm.errno.tbaa = !{!26}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "zero", scope: !2, file: !13, line: 2, type: !14, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !4, globals: !10, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "4a8f50faeab54834d86cbd8935832f59")
!4 = !{!5}
!5 = !DIDerivedType(tag: DW_TAG_typedef, name: "int32_t", file: !6, line: 26, baseType: !7)
!6 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!7 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int32_t", file: !8, line: 41, baseType: !9)
!8 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!9 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!10 = !{!11, !0}
!11 = !DIGlobalVariableExpression(var: !12, expr: !DIExpression())
!12 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !13, line: 2, type: !14, isLocal: false, isDefinition: true)
!13 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "4a8f50faeab54834d86cbd8935832f59")
!14 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !15)
!15 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !16, line: 27, baseType: !17)
!16 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-uintn.h", directory: "", checksumkind: CSK_MD5, checksum: "3d2fbc5d847dd222c2fbd70457568436")
!17 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !8, line: 45, baseType: !18)
!18 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!19 = !{i32 7, !"Dwarf Version", i32 5}
!20 = !{i32 2, !"Debug Info Version", i32 3}
!21 = !{i32 8, !"PIC Level", i32 2}
!22 = !{i32 7, !"PIE Level", i32 2}
!23 = !{i32 7, !"uwtable", i32 2}
!24 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!25 = !{!"clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)"}
!26 = !{!27, !28, i64 0}
!27 = !{!"__libc_errno", !28, i64 0}
!28 = !{!"int", !29, i64 0}
!29 = !{!"omnipotent char", !30, i64 0}
!30 = !{!"Simple C/C++ TBAA"}
!31 = distinct !DISubprogram(name: "probe", scope: !13, file: !13, line: 3, type: !32, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !34, keyInstructions: true)
!32 = !DISubroutineType(types: !33)
!33 = !{!9, !9}
!34 = !{!35}
!35 = !DILocalVariable(name: "n", arg: 1, scope: !31, file: !13, line: 3, type: !9)
!36 = !DILocation(line: 0, scope: !31)
!37 = !DILocation(line: 3, column: 58, scope: !31, atomGroup: 1, atomRank: 1)
!38 = !{i64 126}
!39 = !DILocation(line: 3, column: 103, scope: !31, atomGroup: 3, atomRank: 1)
!40 = distinct !DISubprogram(name: "entry", scope: !13, file: !13, line: 4, type: !41, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !43, keyInstructions: true)
!41 = !DISubroutineType(types: !42)
!42 = !{null}
!43 = !{!44, !48, !49}
!44 = !DILocalVariable(name: "d1", scope: !40, file: !13, line: 5, type: !45)
!45 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint32_t", file: !16, line: 26, baseType: !46)
!46 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint32_t", file: !8, line: 42, baseType: !47)
!47 = !DIBasicType(name: "unsigned int", size: 32, encoding: DW_ATE_unsigned)
!48 = !DILocalVariable(name: "h1", scope: !40, file: !13, line: 6, type: !45)
!49 = !DILocalVariable(name: "j1", scope: !50, file: !13, line: 9, type: !45)
!50 = distinct !DILexicalBlock(scope: !51, file: !13, line: 9, column: 17)
!51 = distinct !DILexicalBlock(scope: !52, file: !13, line: 9, column: 13)
!52 = distinct !DILexicalBlock(scope: !53, file: !13, line: 7, column: 30)
!53 = distinct !DILexicalBlock(scope: !40, file: !13, line: 7, column: 9)
!54 = !DILocation(line: 0, scope: !40)
!55 = !DILocation(line: 6, column: 19, scope: !40)
!56 = !{!57, !57, i64 0}
!57 = !{!"long", !29, i64 0}
!58 = !DILocation(line: 7, column: 19, scope: !53)
!59 = !DILocation(line: 7, column: 9, scope: !53, atomGroup: 3, atomRank: 2)
!60 = !DILocation(line: 7, column: 9, scope: !53, atomGroup: 3, atomRank: 1)
!61 = !DILocation(line: 9, column: 13, scope: !51, atomGroup: 5, atomRank: 2)
!62 = !DILocation(line: 9, column: 13, scope: !51, atomGroup: 5, atomRank: 1)
!63 = !DILocation(line: 0, scope: !50)
!64 = !DILocation(line: 9, column: 37, scope: !50)
!65 = !DILocation(line: 11, column: 13, scope: !40)
!66 = !DILocation(line: 11, column: 10, scope: !40)
!67 = !DILocation(line: 11, column: 10, scope: !40, atomGroup: 7, atomRank: 2)
!68 = !DILocation(line: 11, column: 10, scope: !40, atomGroup: 7, atomRank: 1)
!69 = !DILocation(line: 12, column: 1, scope: !40, atomGroup: 8, atomRank: 1)
!70 = distinct !DISubprogram(name: "main", scope: !13, file: !13, line: 13, type: !71, scopeLine: 13, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!71 = !DISubroutineType(types: !72)
!72 = !{!9}
!73 = !DILocation(line: 13, column: 18, scope: !70)
!74 = !DILocation(line: 13, column: 27, scope: !70, atomGroup: 1, atomRank: 1)
