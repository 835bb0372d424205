fun entry(path3: Long) {
    cedar(via(path3, 4)) { path4 ->
        elm(via(path4, 5))
    }
}
