from betaframe.cli import main

main()
