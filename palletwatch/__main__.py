from palletwatch.cli import main

main(prog_name="palletwatch")
