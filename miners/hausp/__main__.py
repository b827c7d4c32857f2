from hausp.cli import main

main()
