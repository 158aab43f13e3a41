from titov.cli import main

main()
