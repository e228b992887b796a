from wemi.cli import main

main()
