from hausp_bench.cli import main

main()
