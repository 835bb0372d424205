source_filename = "main.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-conda-linux-gnu"

@zero = dso_local global i64 0, align 8, !dbg !0
@sink = dso_local global i64 0, align 8, !dbg !11
@llvm.compiler.used = appending global [1 x ptr] [ptr @probe], section "llvm.metadata"

; Function Attrs: noinline nounwind uwtable
define weak dso_local i32 @probe(i32 noundef %0) #0 !dbg !30 {
    #dbg_value(i32 %0, !35, !DIExpression(), !36)
  %2 = call i32 asm sideeffect "", "=r,0,~{memory},~{dirflag},~{fpsr},~{flags}"(i32 %0) #2, !dbg !37, !srcloc !38
    #dbg_value(i32 %2, !35, !DIExpression(), !36)
  ret i32 %2, !dbg !39
}

; Function Attrs: noinline nounwind uwtable
define dso_local void @entry() local_unnamed_addr #0 !dbg !40 {
    #dbg_value(i32 1, !44, !DIExpression(), !45)
  %1 = load volatile i64, ptr @zero, align 8, !dbg !46, !tbaa !47
    #dbg_value(i64 %1, !44, !DIExpression(DW_OP_LLVM_convert, 64, DW_ATE_unsigned, DW_OP_LLVM_convert, 32, DW_ATE_unsigned, DW_OP_plus_uconst, 1, DW_OP_stack_value), !45)
  %2 = call i32 @probe(i32 noundef 1), !dbg !49
  %3 = sext i32 %2 to i64, !dbg !49
  %4 = load volatile i64, ptr @sink, align 8, !dbg !50, !tbaa !47
  %5 = xor i64 %4, %3, !dbg !51
  store volatile i64 %5, ptr @sink, align 8, !dbg !52, !tbaa !47
  %6 = load volatile i64, ptr @zero, align 8, !dbg !53, !tbaa !47
  %7 = and i64 %6, 4294967295, !dbg !55
  %8 = icmp ne i64 %7, 0, !dbg !55
  %9 = and i64 %1, 4294967295
  %10 = icmp ne i64 %9, 4294967295
  %11 = select i1 %8, i1 %10, i1 false, !dbg !56
  br i1 %11, label %12, label %17, !dbg !56

12:                                               ; preds = %0
  %13 = call i32 @probe(i32 noundef 2), !dbg !57
  %14 = sext i32 %13 to i64, !dbg !57
  %15 = load volatile i64, ptr @sink, align 8, !dbg !59, !tbaa !47
  %16 = xor i64 %15, %14, !dbg !60
  store volatile i64 %16, ptr @sink, align 8, !dbg !61, !tbaa !47
  br label %18, !dbg !62

17:                                               ; preds = %0
    #dbg_value(i32 0, !44, !DIExpression(), !45)
  br label %18

18:                                               ; preds = %17, %12
  %19 = call i32 @probe(i32 noundef 3), !dbg !63
  %20 = sext i32 %19 to i64, !dbg !63
  %21 = load volatile i64, ptr @sink, align 8, !dbg !64, !tbaa !47
  %22 = xor i64 %21, %20, !dbg !65
  store volatile i64 %22, ptr @sink, align 8, !dbg !66, !tbaa !47
  ret void, !dbg !67
}

; Function Attrs: nounwind uwtable
define dso_local i32 @main() local_unnamed_addr #1 !dbg !68 {
  call void @entry(), !dbg !71
  ret i32 0, !dbg !72
}

attributes #0 = { noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind }

!llvm.dbg.cu = !{!2}
!llvm.module.flags = !{!18, !19, !20, !21, !22, !23}
!llvm.ident = !{!24}
!llvm.errno.tbaa = !{!25}

!0 = !DIGlobalVariableExpression(var: !1, expr: !DIExpression())
!1 = distinct !DIGlobalVariable(name: "zero", scope: !2, file: !13, line: 2, type: !14, isLocal: false, isDefinition: true)
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, producer: "clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)", isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, retainedTypes: !4, globals: !10, splitDebugInlining: false, nameTableKind: None)
!3 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "740fddda1ef00369ce828f7379beac9c")
!4 = !{!5}
!5 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint32_t", file: !6, line: 26, baseType: !7)
!6 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/stdint-uintn.h", directory: "", checksumkind: CSK_MD5, checksum: "3d2fbc5d847dd222c2fbd70457568436")
!7 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint32_t", file: !8, line: 42, baseType: !9)
!8 = !DIFile(filename: "e/clang23/bin/../x86_64-conda-linux-gnu/sysroot/usr/include/bits/types.h", directory: "", checksumkind: CSK_MD5, checksum: "58b79843d97f4309eefa4aa722dac91e")
!9 = !DIBasicType(name: "unsigned int", size: 32, encoding: DW_ATE_unsigned)
!10 = !{!11, !0}
!11 = !DIGlobalVariableExpression(var: !12, expr: !DIExpression())
!12 = distinct !DIGlobalVariable(name: "sink", scope: !2, file: !13, line: 2, type: !14, isLocal: false, isDefinition: true)
!13 = !DIFile(filename: "main.c", directory: "", checksumkind: CSK_MD5, checksum: "740fddda1ef00369ce828f7379beac9c")
!14 = !DIDerivedType(tag: DW_TAG_volatile_type, baseType: !15)
!15 = !DIDerivedType(tag: DW_TAG_typedef, name: "uint64_t", file: !6, line: 27, baseType: !16)
!16 = !DIDerivedType(tag: DW_TAG_typedef, name: "__uint64_t", file: !8, line: 45, baseType: !17)
!17 = !DIBasicType(name: "unsigned long", size: 64, encoding: DW_ATE_unsigned)
!18 = !{i32 7, !"Dwarf Version", i32 5}
!19 = !{i32 2, !"Debug Info Version", i32 3}
!20 = !{i32 8, !"PIC Level", i32 2}
!21 = !{i32 7, !"PIE Level", i32 2}
!22 = !{i32 7, !"uwtable", i32 2}
!23 = !{i32 7, !"debug-info-assignment-tracking", i1 true}
!24 = !{!"clang version 23.1.3 (https://github.com/conda-forge/clangdev-feedstock 846d5eb2556c29463558d2bae20a3ef40192f71e)"}
!25 = !{!26, !27, i64 0}
!26 = !{!"__libc_errno", !27, i64 0}
!27 = !{!"int", !28, i64 0}
!28 = !{!"omnipotent char", !29, i64 0}
!29 = !{!"Simple C/C++ TBAA"}
!30 = distinct !DISubprogram(name: "probe", scope: !13, file: !13, line: 3, type: !31, scopeLine: 3, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !34, keyInstructions: true)
!31 = !DISubroutineType(types: !32)
!32 = !{!33, !33}
!33 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!34 = !{!35}
!35 = !DILocalVariable(name: "n", arg: 1, scope: !30, file: !13, line: 3, type: !33)
!36 = !DILocation(line: 0, scope: !30)
!37 = !DILocation(line: 3, column: 58, scope: !30, atomGroup: 1, atomRank: 1)
!38 = !{i64 126}
!39 = !DILocation(line: 3, column: 103, scope: !30, atomGroup: 3, atomRank: 1)
!40 = distinct !DISubprogram(name: "entry", scope: !13, file: !13, line: 4, type: !41, scopeLine: 4, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, retainedNodes: !43, keyInstructions: true)
!41 = !DISubroutineType(types: !42)
!42 = !{null}
!43 = !{!44}
!44 = !DILocalVariable(name: "m1", scope: !40, file: !13, line: 5, type: !5)
!45 = !DILocation(line: 0, scope: !40)
!46 = !DILocation(line: 6, column: 10, scope: !40)
!47 = !{!48, !48, i64 0}
!48 = !{!"long", !28, i64 0}
!49 = !DILocation(line: 7, column: 13, scope: !40)
!50 = !DILocation(line: 7, column: 10, scope: !40)
!51 = !DILocation(line: 7, column: 10, scope: !40, atomGroup: 3, atomRank: 2)
!52 = !DILocation(line: 7, column: 10, scope: !40, atomGroup: 3, atomRank: 1)
!53 = !DILocation(line: 8, column: 20, scope: !54)
!54 = distinct !DILexicalBlock(scope: !40, file: !13, line: 8, column: 9)
!55 = !DILocation(line: 8, column: 9, scope: !54, atomGroup: 4, atomRank: 2)
!56 = !DILocation(line: 8, column: 30, scope: !54, atomGroup: 4, atomRank: 1)
!57 = !DILocation(line: 9, column: 17, scope: !58)
!58 = distinct !DILexicalBlock(scope: !54, file: !13, line: 8, column: 37)
!59 = !DILocation(line: 9, column: 14, scope: !58)
!60 = !DILocation(line: 9, column: 14, scope: !58, atomGroup: 6, atomRank: 2)
!61 = !DILocation(line: 9, column: 14, scope: !58, atomGroup: 6, atomRank: 1)
!62 = !DILocation(line: 10, column: 5, scope: !58)
!63 = !DILocation(line: 11, column: 13, scope: !40)
!64 = !DILocation(line: 11, column: 10, scope: !40)
!65 = !DILocation(line: 11, column: 10, scope: !40, atomGroup: 8, atomRank: 2)
!66 = !DILocation(line: 11, column: 10, scope: !40, atomGroup: 8, atomRank: 1)
!67 = !DILocation(line: 12, column: 1, scope: !40, atomGroup: 9, atomRank: 1)
!68 = distinct !DISubprogram(name: "main", scope: !13, file: !13, line: 13, type: !69, scopeLine: 13, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !2, keyInstructions: true)
!69 = !DISubroutineType(types: !70)
!70 = !{!33}
!71 = !DILocation(line: 13, column: 18, scope: !68)
!72 = !DILocation(line: 13, column: 27, scope: !68, atomGroup: 1, atomRank: 1)
