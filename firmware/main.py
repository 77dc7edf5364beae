from pixelwire_pico.loading import load

main = load()
del load  # so that its module can be freed
main()
