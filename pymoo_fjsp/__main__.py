from pymoo_fjsp.cli import main

if __name__ == "__main__":
    main()
