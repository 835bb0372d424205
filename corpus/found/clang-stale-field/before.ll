source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@sink = dso_local global i64 0, align 8, !dbg !0
@zero = dso_local global i64 0, align 8, !dbg !11
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !31 {
    #dbg_value(i32 %0, !35, !DIExpression(), !36)
  %2 = call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #3, !dbg !37, !srcloc !38
    #dbg_value(i32 %2, !35, !DIExpression(), !36)
  ret i32 %2, !dbg !39
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !40 {
  call fastcc void @yew(i64 4294967296), !dbg !43
  ret void, !dbg !44
}

; Function Attrs: alwaysinline nounwind uwtable
define internal fastcc void @yew(i64 %0) unnamed_addr #1 !dbg !45 {
    #dbg_value(i64 4294967296, !56, !DIExpression(DW_OP_LLVM_convert, 64, DW_ATE_unsigned, DW_OP_LLVM_convert, 32, DW_ATE_unsigned, DW_OP_stack_value, DW_OP_LLVM_fragment, 0, 32), !57)
    #dbg_value(i64 1, !56, !DIExpression(DW_OP_LLVM_convert, 64, DW_ATE_unsigned, DW_OP_LLVM_convert, 32, DW_ATE_unsigned, DW_OP_stack_value, DW_OP_LLVM_fragment, 32, 32), !57)
  %2 = load volatile i64, ptr @zero, align 8, !dbg !58, !tbaa !59
    #dbg_value(i64 %2, !56, !DIExpression(DW_OP_LLVM_convert, 64, DW_ATE_unsigned, DW_OP_LLVM_convert, 32, DW_ATE_unsigned, DW_OP_stack_value, DW_OP_LLVM_fragment, 32, 32), !57)
  %3 = load volatile i64, ptr @zero, align 8, !dbg !61, !tbaa !59
  %4 = and i64 %3, 4294967295, !dbg !63
  %5 = icmp eq i64 %4, 4294967295, !dbg !63
  br i1 %5, label %7, label %6, !dbg !64

6:                                                ; preds = %1
    #dbg_value(i32 1, !56, !DIExpression(DW_OP_LLVM_fragment, 0, 32), !57)
  br label %7, !dbg !65

7:                                                ; preds = %6, %1
  %8 = call i32 @probe(i32 noundef 1), !dbg !67
  %9 = sext i32 %8 to i64, !dbg !67
  %10 = load volatile i64, ptr @sink, align 8, !dbg !68, !tbaa !59
  %11 = xor i64 %10, %9, !dbg !69
  store volatile i64 %11, ptr @sink, align 8, !dbg !70, !tbaa !59
  ret void, !dbg !71
}

; Function Attrs: nounwind uwtable
define dso_local i32 @main() local_unnamed_addr #2 !dbg !72 {
  call void @entry(), !dbg !75
  ret i32 0, !dbg !76
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { alwaysinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #3 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!19, !20, !21, !22, !23, !24}
!llvm.ident = !{!25}
!llvm.errno.tbaa = !{!26}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !13, line: 2, type: !14, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !4, globals: !10, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "a32fa84dfae55ba594a9d2f409978c97")
!4 = !{!5}
!5 = !DIDerivedType(tag: DW_TAG_typedef, name: "int32_t", file: !6, line: 26, baseType: !7)
!6 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-intn.h", directory: "", checksumkind: CSK_MD5, checksum: "b26974ec56196748bbc399ee826d2a0e")
!7 = !DIDerivedType(tag: DW_TAG_typedef, name: "__int32_t", file: !8, line: 41, baseType: !9)
!8 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!9 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!10 = !{!0, !11}
!11 = !DIGlobalVariableExpression(var: !12, expr: !DIExpression())
!12 = distinct !DIGlobalVariable(name: "zero", scope: !2, file: !13, line: 2, type: !14, isLocal: false, isDefinition: true)
!13 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "a32fa84dfae55ba594a9d2f409978c97")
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
!40 = distinct !DISubprogram(name: "entry", scope: !13, file: !13, line: 10, type: !41, scopeLine: 10, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!41 = !DISubroutineType(types: !42)
!42 = !{null}
!43 = !DILocation(line: 10, column: 46, scope: !40)
!44 = !DILocation(line: 10, column: 72, scope: !40, atomGroup: 1, atomRank: 1)
!45 = distinct !DISubprogram(name: "yew", scope: !13, file: !13, line: 5, type: !46, scopeLine: 5, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagLocalToUnit | DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !55, keyInstructions: true)
!46 = !DISubroutineType(types: !47)
!47 = !{null, !48}
!48 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: "S1", file: !13, line: 4, size: 64, elements: !49)
!49 = !{!50, !54}
!50 = !DIDerivedType(tag: DW_TAG_member, name: "f0", scope: !48, file: !13, line: 4, baseType: !51, size: 32)
!51 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint32_t", file: !16, line: 26, baseType: !52)
!52 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint32_t", file: !8, line: 42, baseType: !53)
!53 = !DIBasicType(name: "unsigned int", size: 32, encoding: DW_ATE_unsigned)
!54 = !DIDerivedType(tag: DW_TAG_member, name: "f1", scope: !48, file: !13, line: 4, baseType: !51, size: 32, offset: 32)
!55 = !{!56}
!56 = !DILocalVariable(name: "b1", arg: 1, scope: !45, file: !13, line: 5, type: !48)
!57 = !DILocation(line: 0, scope: !45)
!58 = !DILocation(line: 6, column: 13, scope: !45)
!59 = !{!60, !60, i64 0}
!60 = !{!"long", !29, i64 0}
!61 = !DILocation(line: 7, column: 19, scope: !62)
!62 = distinct !DILexicalBlock(scope: !45, file: !13, line: 7, column: 9)
!63 = !DILocation(line: 7, column: 9, scope: !62, atomGroup: 2, atomRank: 2)
!64 = !DILocation(line: 7, column: 9, scope: !62, atomGroup: 2, atomRank: 1)
!65 = !DILocation(line: 7, column: 44, scope: !66)
!66 = distinct !DILexicalBlock(scope: !62, file: !13, line: 7, column: 30)
!67 = !DILocation(line: 8, column: 13, scope: !45)
!68 = !DILocation(line: 8, column: 10, scope: !45)
!69 = !DILocation(line: 8, column: 10, scope: !45, atomGroup: 4, atomRank: 2)
!70 = !DILocation(line: 8, column: 10, scope: !45, atomGroup: 4, atomRank: 1)
!71 = !DILocation(line: 9, column: 1, scope: !45, atomGroup: 5, atomRank: 1)
!72 = distinct !DISubprogram(name: "main", scope: !13, file: !13, line: 11, type: !73, scopeLine: 11, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!73 = !DISubroutineType(types: !74)
!74 = !{!9}
!75 = !DILocation(line: 11, column: 18, scope: !72)
!76 = !DILocation(line: 11, column: 27, scope: !72, atomGroup: 1, atomRank: 1)
